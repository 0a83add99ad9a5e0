import { option, readOptions } from '@lys/core';
import { z } from 'zod';

/** What `MfaModule.forRoot` takes. */
export interface MfaOptions {
  /** Your product's name, as authenticator apps and passkey prompts show it. Default: the host of `frontUrl`. */
  issuer?: string;
  /** Who has no rights until they add a factor. Each client can also require one of its members. */
  requiredOf?: 'staff' | 'everyone';
  passkeys?: {
    /** Passkeys work on this domain and its subdomains, and are lost if it changes. Default: the host of `frontUrl`. */
    domain?: string;
    /** Origins beside those of `frontUrl`, `corsOrigins` and `publicUrl`, such as an Android app's. */
    origins?: string[];
  };
}

const schema = z.strictObject({
  issuer: option.text.regex(/^[^:\p{Cc}]+$/u, 'must be one line, with no colon').optional(),
  requiredOf: z.enum(['staff', 'everyone'], 'must be staff or everyone').optional(),
  passkeys: z
    .strictObject({
      domain: option.text
        .regex(/^[a-z\d.-]+$/, 'must be a domain in lower case, such as example.com')
        .optional(),
      origins: z.array(option.text, 'must be a list').default([]),
    })
    .prefault({}),
});

export class MfaSettings {
  readonly options: z.infer<typeof schema>;

  constructor(options: MfaOptions) {
    this.options = readOptions('mfa', schema, options);
  }
}
