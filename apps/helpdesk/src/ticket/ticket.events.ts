import { WebhookEvent } from '@lys/webhook';

export const ticketCreated = new WebhookEvent('ticket.created', {
  getter: 'ticket',
  fields: 'id number subject priority cost team { name }',
  description: 'A ticket has been opened.',
});
