export { type Answer, answers, type MollieReply, paymentBody } from './answers.js';
export type { SentRequest } from './endpoints.js';
export { MollieDouble, type MollieDoubleOptions } from './mollie-double.js';
export type { MethodResource } from './methods.js';
export type { PaymentOutcome, Webhook } from './mollie-state.js';
export type {
  CustomerResource,
  MandateResource,
  PaymentResource,
  SubscriptionResource,
} from './resources.js';
