export type { MfaOptions } from './mfa-settings.js';
export { MfaModule } from './mfa.module.js';
export { secondFactorEmail } from './factor/factor-email.js';
