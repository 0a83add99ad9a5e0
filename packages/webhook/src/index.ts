export type { WebhookOptions } from './webhook-settings.js';
export { WebhookModule } from './webhook.module.js';
export { WebhookEvent, type WebhookEventOptions, WebhookEvents } from './event/webhook-event.js';
export { Webhooks } from './webhooks.js';
export { endpointPausedEmail } from './endpoint/paused-email.js';
