import { option, readOptions } from '@lys/core';
import type { MollieOptions as ClientOptions } from '@mollie/api-client';
import { z } from 'zod';
import { LinearRetryStrategy, type RetryStrategy } from './retry-strategy.js';

/** What `MollieModule.forRoot` takes. */
export interface MollieOptions {
  /** It starts with `test_` or `live_`, which sets the mode. */
  apiKey?: string;
  /** An organization's token, in place of a key. It needs `profileId` and `testmode`. */
  accessToken?: string;
  profileId?: string;
  testmode?: boolean;
  /** Default: `new LinearRetryStrategy()`. */
  retry?: RetryStrategy;
  /** How long one attempt may take. Default 15. */
  timeoutSeconds?: number;
}

const schema = z
  .strictObject({
    apiKey: option.text
      .regex(/^(test|live)_\w+$/, 'must be test_ or live_, then letters and digits')
      .optional(),
    accessToken: option.text.regex(/^access_\w+$/, 'must be access_, then letters and digits').optional(),
    profileId: option.text.optional(),
    testmode: option.flag.optional(),
    retry: z
      .custom<RetryStrategy>(
        (value) => option.whole(0).safeParse((value as RetryStrategy | null)?.maxRetries).success,
        'must have maxRetries, a whole number of 0 or more',
      )
      .optional(),
    timeoutSeconds: option.seconds.max(300, 'must be 300 at most').default(15),
  })
  .refine(({ apiKey, accessToken }) => !apiKey !== !accessToken, {
    path: ['apiKey'],
    error: 'must be given, or else accessToken, but not both',
  })
  .refine(({ accessToken, profileId, testmode }) => !accessToken || (profileId && testmode !== undefined), {
    path: ['accessToken'],
    error: 'needs profileId and testmode',
  })
  .refine(({ apiKey, profileId, testmode }) => !apiKey || (profileId ?? testmode) === undefined, {
    path: ['apiKey'],
    error: 'sets the profile and the mode, so leave out profileId and testmode',
  });

export class MollieSettings {
  readonly mode: 'test' | 'live';
  readonly retry: RetryStrategy;
  readonly timeoutSeconds: number;
  // A private field stays out of anything that logs the settings.
  readonly #client: ClientOptions;

  constructor(options: MollieOptions) {
    const { apiKey, accessToken, profileId, testmode, retry, timeoutSeconds } = readOptions(
      'mollie',
      schema,
      options,
    );
    this.mode = testmode || apiKey?.startsWith('test_') ? 'test' : 'live';
    this.retry = retry ?? new LinearRetryStrategy();
    this.timeoutSeconds = timeoutSeconds;
    this.#client = accessToken
      ? { accessToken, parameterDefaults: { profileId, testmode } }
      : { apiKey: apiKey ?? '' };
  }

  get client(): ClientOptions {
    return this.#client;
  }
}
