import { randomBytes } from 'node:crypto';
import { type Context, Sealer } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { UserAuthSettings } from '../user-auth-settings.js';
import { passwordMarkOf } from '../user/password-mark.js';
import type { User } from '../user/user.entity.js';

const COOKIE = 'known_browser';
const ACCOUNTS_KEPT = 5;
const YEAR_SECONDS = 365 * 86_400;

type Entry = readonly [passwordMark: string, id: string, showedFactor: boolean];

/**
 * Recognizes a browser in which a user has signed in, by a sealed cookie that opens nothing. It is tied to the
 * password, so whoever knew an earlier one has no stock of cookies to guess the next with.
 */
@Injectable()
export class KnownBrowsers {
  constructor(
    private readonly sealer: Sealer,
    private readonly settings: UserAuthSettings,
  ) {}

  /** `withFactor` asks that it has shown a second factor. Knowing the password is then not enough to collect cookies. */
  idOf(ctx: Context, user: User, withFactor = false): string | undefined {
    const [, id, showedFactor] = this.entryOf(ctx, user) ?? [];
    return withFactor && !showedFactor ? undefined : id;
  }

  remember(ctx: Context, user: User, showedFactor: boolean): void {
    const { options, cookies } = this.settings;
    if (!options.knownBrowsers) return;
    const own: Entry = [
      passwordMarkOf(user),
      this.idOf(ctx, user) ?? randomBytes(12).toString('base64url'),
      showedFactor,
    ];
    const entries = [own, ...this.entriesOf(ctx).filter(([mark]) => mark !== own[0])];
    const value = this.sealer.seal(COOKIE, JSON.stringify(entries.slice(0, ACCOUNTS_KEPT)));
    const attributes = { sameSite: cookies.sameSite, secure: cookies.secure, maxAgeSeconds: YEAR_SECONDS };
    ctx.afterCommit(() => ctx.http?.setCookie(COOKIE, value, attributes));
  }

  /** The browser in which the password is changed stays known, if it was. */
  carryOver(ctx: Context, before: User, after: User): void {
    const entry = this.entryOf(ctx, before);
    if (entry) this.remember(ctx, after, entry[2]);
  }

  private entryOf(ctx: Context, user: User): Entry | undefined {
    return this.entriesOf(ctx).find(([mark]) => mark === passwordMarkOf(user));
  }

  private entriesOf({ http }: Context): Entry[] {
    const sealed = this.settings.options.knownBrowsers ? http?.cookie(COOKIE) : undefined;
    return JSON.parse((sealed && this.sealer.open(COOKIE, sealed)) || '[]') as Entry[];
  }
}
