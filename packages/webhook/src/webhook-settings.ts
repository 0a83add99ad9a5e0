import { option, readOptions } from '@lys/core';
import ipaddr from 'ipaddr.js';
import { z } from 'zod';

/** What `WebhookModule.forRoot` takes. */
export interface WebhookOptions {
  /** Private addresses or ranges that an endpoint may have, such as `10.1.0.0/16`. These alone may use plain HTTP. */
  allowAddresses?: string[];
  /** Gives a name's IP addresses. Default: the machine's DNS servers. */
  resolve?: (hostname: string) => Promise<string[]>;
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
  allowAddresses: z
    .array(
      option.text.refine(
        (text) => ipaddr.isValid(text) || ipaddr.isValidCIDR(text),
        'must be an IP address, or a range such as 10.1.0.0/16',
      ),
      'must be a list',
    )
    .default([]),
  resolve: z
    .custom<WebhookOptions['resolve']>((value) => typeof value === 'function', 'must be a function')
    .optional(),
  // The schedule that Standard Webhooks suggests.
  retrySeconds: z
    .array(option.whole(0, 7 * 24 * HOUR), 'must be a list')
    .default([5, 300, 1800, 2 * HOUR, 5 * HOUR, 10 * HOUR, 14 * HOUR, 20 * HOUR, 24 * HOUR]),
  timeoutSeconds: option.seconds.max(60, 'must be 60 at most').default(15),
  keepDays: option.whole(1, 3650).default(30),
  maxPerClient: option.whole(1).default(20),
});

export class WebhookSettings {
  readonly options: z.infer<typeof schema>;

  constructor(options: WebhookOptions) {
    this.options = readOptions('webhook', schema, options);
  }
}
