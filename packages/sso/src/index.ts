export type { SsoOptions, SsoProviderOptions } from './sso-settings.js';
export { SsoModule } from './sso.module.js';
export { ssoLinkEmail } from './link/link-email.js';
