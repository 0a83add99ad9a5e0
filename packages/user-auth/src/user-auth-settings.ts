import { option, readOptions } from '@lys/core';
import { z } from 'zod';

/** What `UserAuthModule.forRoot` takes. */
export interface UserAuthOptions {
  sessions?: {
    /** How long an access token lasts. Default 300. */
    accessTokenSeconds?: number;
    /** How long a session lasts with no refresh. Default: a day, or `lifetimeSeconds` if that is less. */
    idleSeconds?: number;
    /** How long a session lasts from its login, however it is used. Default: 30 days. */
    lifetimeSeconds?: number;
    /** `false` lets a refresh token be used again, so its theft goes unnoticed. Default `true`. */
    singleUseRefresh?: boolean;
    /** Ending one of one's other sessions takes a recent proof. Default `false`. */
    revokeNeedsProof?: boolean;
    /** On PostgreSQL, for how many sessions a process keeps the grants until they change. Default 200,000. */
    keptInMemory?: number;
  };
  passwords?: {
    /** Refuses some 18,000 common and leaked passwords. Default `false`. */
    refuseCommon?: boolean;
    /** `false` drops the rule that a password has a letter and a digit. Default `true`. */
    letterAndDigit?: boolean;
    /** Words that count for nothing in a password, such as your product's name. */
    forbiddenWords?: readonly string[];
  };
  /** `updateUserEmail` and its kin take a recent proof, and wait until the new address is confirmed. Default `false`. */
  confirmAddressChanges?: boolean;
  /** A cookie gives each browser that a user has signed in with a lockout of its own. Default `false`. */
  knownBrowsers?: boolean;
  /** Users may export and delete their own account. Default `false`. */
  selfService?: boolean;
  /** How long the sign-in history is kept. Default 90. */
  keepSignInsDays?: number;
  cookies?: {
    /** Such as `example.com`, to share the cookies with its subdomains. By default only the API's host gets them. */
    domain?: string;
    /** Default `lax`. A front end on another site needs `none`. */
    sameSite?: 'strict' | 'lax' | 'none';
    /** Default: true outside dev. */
    secure?: boolean;
  };
  /** For how many seconds a number of failed logins locks an address, or `false`. Default `{ 3: 60, 5: 900 }`. */
  lockout?: false | Readonly<Record<number, number>>;
  /** How long notifications are kept, read or not. By default, for good. */
  keepNotificationsDays?: number;
}

const DAY = 86_400;
// Browsers keep no cookie for longer.
const lifetime = option.whole(1, 400 * DAY);

const sessions = z
  .strictObject({
    accessTokenSeconds: lifetime.optional(),
    idleSeconds: lifetime.optional(),
    lifetimeSeconds: lifetime.default(30 * DAY),
    singleUseRefresh: option.flag.default(true),
    revokeNeedsProof: option.flag.default(false),
    keptInMemory: option.whole(0, 10_000_000).default(200_000),
  })
  .transform(({ accessTokenSeconds, idleSeconds, ...rest }, context) => {
    const idle = idleSeconds ?? Math.min(DAY, rest.lifetimeSeconds);
    const access = accessTokenSeconds ?? Math.min(300, idle);
    const complain = (name: string, message: string): void =>
      context.addIssue({ code: 'custom', path: [name], message });
    if (idle > rest.lifetimeSeconds) complain('idleSeconds', 'must not exceed lifetimeSeconds');
    if (access > idle)
      complain('accessTokenSeconds', 'must not exceed idleSeconds, or sessions would end while in use');
    return { ...rest, idleSeconds: idle, accessTokenSeconds: access };
  });

const cookies = z.strictObject({
  domain: option.text
    .regex(
      /^\.?[a-z\d]([a-z\d-]{0,61}[a-z\d])?(\.[a-z\d]([a-z\d-]{0,61}[a-z\d])?)+$/i,
      'must be a domain of two labels or more, such as example.com',
    )
    .transform((domain) => domain.replace(/^\./, '').toLowerCase())
    .optional(),
  sameSite: z.enum(['strict', 'lax', 'none'], 'must be strict, lax or none').default('lax'),
  secure: option.flag.optional(),
});

const passwords = z.strictObject({
  refuseCommon: option.flag.default(false),
  letterAndDigit: option.flag.default(true),
  forbiddenWords: z.array(option.text, 'must be a list').readonly().default([]),
});

const schedule = z
  .record(z.string().regex(/^[1-9]\d{0,5}$/), option.whole(1, DAY))
  .refine((steps) => Object.keys(steps).length > 0);
const LOCKOUT_RULE =
  'must be false, or map numbers of failures to seconds up to a day, as in { 3: 60, 5: 900 }';

const schema = z.strictObject({
  sessions: sessions.prefault({}),
  cookies: cookies.prefault({}),
  passwords: passwords.prefault({}),
  confirmAddressChanges: option.flag.default(false),
  knownBrowsers: option.flag.default(false),
  selfService: option.flag.default(false),
  keepSignInsDays: option.whole(1, 36_500).default(90),
  lockout: z
    .custom<NonNullable<UserAuthOptions['lockout']>>(
      (given) => given === false || schedule.safeParse(given).success,
      LOCKOUT_RULE,
    )
    .default({ 3: 60, 5: 900 }),
  keepNotificationsDays: option.whole(1, 36_500).optional(),
});

type Checked = z.output<typeof schema>;

export class UserAuthSettings {
  readonly sessions: Checked['sessions'];
  readonly cookies: Checked['cookies'];
  readonly lockout: Checked['lockout'];
  readonly passwords: Checked['passwords'];
  readonly options: Omit<Checked, 'sessions' | 'cookies' | 'lockout' | 'passwords'>;

  constructor(options: UserAuthOptions) {
    ({
      sessions: this.sessions,
      cookies: this.cookies,
      lockout: this.lockout,
      passwords: this.passwords,
      ...this.options
    } = readOptions('user-auth', schema, options));
  }
}
