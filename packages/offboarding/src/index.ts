export type { OffboardingOptions } from './offboarding-settings.js';
export { OffboardingModule } from './offboarding.module.js';
export { clientDeletedEmail } from './closure/closure-email.js';
export { ClosureService } from './closure/closure.service.js';
