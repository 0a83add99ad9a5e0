export type { LegalDocument, LegalOptions } from './legal-settings.js';
export { LegalModule } from './legal.module.js';
export { LegalAcceptances } from './acceptance/acceptances.js';
