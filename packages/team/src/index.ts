export type { TeamOptions } from './team-settings.js';
export { TeamModule } from './team.module.js';
export { clientInvitationEmail } from './invitation/invitation-email.js';
export { Invitation } from './invitation/invitation.entity.js';
export { InvitationService } from './invitation/invitation.service.js';
