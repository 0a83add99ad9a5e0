import { AddressGuard, type AddressOptions, option, OptionRisks, readOptions } from '@lys/core';
import { z } from 'zod';
import { issuerIn } from './provider/provider.js';

/** An OpenID Connect provider that all users may sign in with. */
export interface SsoProviderOptions {
  /** Such as `https://accounts.google.com`. Its endpoints are found by discovery. */
  issuer: string;
  clientId: string;
  clientSecret: string;
  /** Default `openid email profile`. */
  scopes?: string | string[];
  /** For its button. Default: its id, capitalized. */
  name?: string;
}

/** What `SsoModule.forRoot` takes. `allowAddresses` and `resolve` are about the providers that clients bring. */
export interface SsoOptions extends AddressOptions {
  /** By the id in their routes. */
  providers?: Record<string, SsoProviderOptions>;
  /** The front end's page that takes `?sso_token=`. Default `/signup`. */
  signUpPath?: string;
  /** For each request to a provider. Default 10. */
  timeoutSeconds?: number;
  /** Gives a name's TXT records. Default: the machine's DNS servers. */
  resolveTxt?: (name: string) => Promise<string[][]>;
}

const isLocal = ({ hostname }: URL): boolean => /^(127(\.\d+){3}|\[::1\]|(.+\.)?localhost)$/.test(hostname);

const provider = z.strictObject({
  issuer: option.text
    .transform(issuerIn)
    .pipe(z.string('must be a URL with no query, such as https://accounts.google.com'))
    .refine(
      (url) => url.startsWith('https:') || isLocal(new URL(url)),
      'must begin with https://, except on loopback',
    ),
  clientId: option.text,
  clientSecret: option.text,
  scopes: z
    .union([option.text, z.array(option.text)], 'must be text, or a list')
    .transform((scopes) => [scopes].flat().join(' '))
    .refine((scopes) => scopes.split(' ').includes('openid'), 'must include openid')
    .optional(),
  name: option.text.optional(),
});

const schema = z.strictObject({
  ...AddressGuard.options,
  providers: z
    .record(z.string().regex(/^(?!client-)[\w-]{1,50}$/), provider, {
      error:
        'must be a provider, under an id of letters, digits and hyphens that does not begin with client-',
    })
    .default({}),
  signUpPath: option.text.regex(/^\/[^?#\s]*$/, 'must be a path such as /signup').default('/signup'),
  timeoutSeconds: option.seconds.max(60, 'must be 60 at most').default(10),
  resolveTxt: z
    .custom<SsoOptions['resolveTxt']>((value) => typeof value === 'function', 'must be a function')
    .optional(),
});

export class SsoSettings extends OptionRisks {
  readonly options: z.infer<typeof schema>;
  readonly guard: AddressGuard;

  constructor(options: SsoOptions) {
    super();
    this.options = readOptions('sso', schema, options);
    this.guard = new AddressGuard(this.options);
  }

  risks(): string[] {
    return this.guard.risksOf('sso');
  }
}
