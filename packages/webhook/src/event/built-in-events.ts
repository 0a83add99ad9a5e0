import { WebhookEvent } from './webhook-event.js';

const getter = 'clientUser';
const fields = 'id emailAddress { address } privateData { firstName lastName } organizationRoles { code }';

export const memberAdded = new WebhookEvent('member.added', {
  getter,
  fields,
  description: 'Someone has joined.',
});
export const memberRolesChanged = new WebhookEvent('member.roles_changed', {
  getter,
  fields,
  description: 'A member has gained or lost roles.',
});
export const memberRemoved = new WebhookEvent('member.removed', {
  getter,
  description: 'A member has left, or was removed.',
});

export const BUILT_IN_EVENTS = [memberAdded, memberRolesChanged, memberRemoved];
