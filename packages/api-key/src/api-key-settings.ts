import { option, readOptions } from '@lys/core';
import { z } from 'zod';

/** What `ApiKeyModule.forRoot` takes. */
export interface ApiKeyOptions {
  /** How each key begins. Keys that were made with another stop working. Default `lys_`. */
  prefix?: string;
  /** The longest life of a key, which is also that of one with no `expiresAt`. By default a key need not expire. */
  maxDays?: number;
  /** Default 100. */
  maxPerClient?: number;
}

const schema = z.strictObject({
  prefix: option.text
    .regex(/^[a-z][a-z\d_]{0,18}_$/, 'must be up to 20 small letters, digits and underscores, such as acme_')
    .default('lys_'),
  maxDays: option.whole(1, 36_500).optional(),
  maxPerClient: option.whole(1).default(100),
});

export class ApiKeySettings {
  readonly options: z.infer<typeof schema>;

  constructor(options: ApiKeyOptions) {
    this.options = readOptions('api-key', schema, options);
  }
}
