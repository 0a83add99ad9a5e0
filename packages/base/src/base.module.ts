import { type AsyncOptions, LysApp, withOptions } from '@lys/core';
import type { DynamicModule } from '@nestjs/common';
import { type BaseOptions, BaseSettings } from './base-settings.js';
import { EmailDelivery } from './emailing/email-delivery.js';
import { Emailing } from './emailing/emailing.entity.js';
import { EmailingNode } from './emailing/emailing.node.js';
import { EmailingService } from './emailing/emailing.service.js';
import { EmailingWebservices } from './emailing/emailing.webservices.js';
import { MailTransport } from './emailing/mail-transport.js';
import { Mailbox } from './emailing/mailbox.js';
import { HistoryPruning } from './history-pruning.js';
import { JobNode } from './job/job.node.js';
import { JobWebservices } from './job/job.webservices.js';
import { Language } from './language/language.entity.js';
import { LanguageFixtures } from './language/language.fixtures.js';
import { LanguageNode } from './language/language.node.js';
import { LanguageWebservices } from './language/language.webservices.js';
import { LogWriter } from './log/log-writer.js';
import { Log } from './log/log.entity.js';
import { LogNode } from './log/log.node.js';
import { LogWebservices } from './log/log.webservices.js';
import { createBase } from './migrations/0001-create-base.js';
import { addEmailingClient } from './migrations/0002-add-emailing-client.js';
import { BaseEraser } from './personal-data/base-eraser.js';
import { RegistrationWebservices } from './webservice/registration.webservices.js';
import { RightWebservices } from './webservice/right.webservices.js';
import { RemoteSwitches } from './webservice/remote-switches.js';
import { WebserviceAnnouncer } from './webservice/webservice-announcer.js';
import { WebserviceSwitch } from './webservice/webservice-switch.js';
import { AccessLevel, WebserviceRecord } from './webservice/webservice.entity.js';
import { AccessLevelFixtures, WebserviceFixtures } from './webservice/webservice.fixtures.js';
import { AccessLevelNode, WebserviceFields, WebserviceNode } from './webservice/webservice.node.js';
import { WebserviceService } from './webservice/webservice.service.js';
import { WebserviceWebservices } from './webservice/webservice.webservices.js';
import { MailDiagnostic } from './emailing/mail-diagnostic.js';

/** Languages, the webservice registry, the error log, the job history and e-mail. */
@LysApp({
  name: 'base',
  inEveryService: true,
  entities: [Language, AccessLevel, WebserviceRecord, Log, Emailing],
  services: [WebserviceService, EmailingService, MailTransport, EmailDelivery, HistoryPruning],
  fixtures: [LanguageFixtures, AccessLevelFixtures, WebserviceFixtures],
  nodes: [LanguageNode, AccessLevelNode, WebserviceNode, WebserviceFields, LogNode, EmailingNode, JobNode],
  webservices: [
    LanguageWebservices,
    WebserviceWebservices,
    RegistrationWebservices,
    RightWebservices,
    LogWebservices,
    EmailingWebservices,
    JobWebservices,
  ],
  providers: [
    MailDiagnostic,
    WebserviceSwitch,
    WebserviceAnnouncer,
    RemoteSwitches,
    LogWriter,
    Mailbox,
    BaseEraser,
    { provide: BaseSettings, useValue: new BaseSettings({}) },
  ],
  aliases: { WebserviceNode: ['AccessedWebserviceNode'] },
  migrations: [createBase, addEmailingClient],
})
export class BaseModule {
  static forRoot(options: BaseOptions = {}): DynamicModule {
    return BaseModule.forRootAsync({ useFactory: () => options });
  }

  static forRootAsync(options: AsyncOptions<BaseOptions>): DynamicModule {
    return withOptions(BaseModule, BaseSettings, options);
  }
}
