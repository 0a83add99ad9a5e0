export type { BaseOptions } from './base-settings.js';
export { BaseModule } from './base.module.js';

export { type EmailContent, EmailTemplate, type EmailWriters } from './emailing/email-template.js';
export { Emailing } from './emailing/emailing.entity.js';
export { EmailingService, type Recipient, type SendOptions } from './emailing/emailing.service.js';
export { html, type Html } from './emailing/html.js';
export { MailTransport, UndeliverableError } from './emailing/mail-transport.js';
export type { EmailAttachment, EmailMessage } from './emailing/sealed-content.js';
export { type SimpleEmail, simpleEmail } from './emailing/simple-email.js';

export { Language } from './language/language.entity.js';
export { LanguageFixtures } from './language/language.fixtures.js';
export { LanguageNode } from './language/language.node.js';

export { mentionsOf, rewriteMentions, withoutMentions } from './personal-data/mentions.js';
export { type Person, PersonalDataEraser } from './personal-data/personal-data-eraser.js';

export { WebserviceRecord } from './webservice/webservice.entity.js';
export { WebserviceNode } from './webservice/webservice.node.js';
export { WebserviceService } from './webservice/webservice.service.js';
export { CODE_ORDER } from './code-order.js';
