import { AddressGuard, type AddressOptions, option, OptionRisks, readOptions } from '@lys/core';
import { z } from 'zod';

/** What `WebhookModule.forRoot` takes. */
export interface WebhookOptions extends AddressOptions {
  /** The wait before each further attempt. Default: nine waits, from five seconds to a day. */
  retrySeconds?: number[];
  /** For one attempt. Default 15. */
  timeoutSeconds?: number;
  /** How long a delivery is logged, and can be sent again. Default 30. */
  keepDays?: number;
  /** Default 20. */
  maxPerClient?: number;
}

const HOUR = 3600;

const schema = z.strictObject({
  ...AddressGuard.options,
  // The schedule that Standard Webhooks suggests.
  retrySeconds: z
    .array(option.whole(0, 7 * 24 * HOUR), 'must be a list')
    .default([5, 300, 1800, 2 * HOUR, 5 * HOUR, 10 * HOUR, 14 * HOUR, 20 * HOUR, 24 * HOUR]),
  timeoutSeconds: option.seconds.max(60, 'must be 60 at most').default(15),
  keepDays: option.whole(1, 3650).default(30),
  maxPerClient: option.whole(1).default(20),
});

export class WebhookSettings extends OptionRisks {
  readonly options: z.infer<typeof schema>;
  readonly guard: AddressGuard;

  constructor(options: WebhookOptions) {
    super();
    this.options = readOptions('webhook', schema, options);
    this.guard = new AddressGuard(this.options);
  }

  risks(): string[] {
    return this.guard.risksOf('webhook');
  }
}
