export type { AuditOptions } from './audit-settings.js';
export { AuditModule } from './audit.module.js';
export { AuditEvent } from './audit-event.entity.js';
export { type AuditFacts, AuditTrail } from './audit-trail.js';
