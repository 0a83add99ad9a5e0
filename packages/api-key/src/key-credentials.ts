import { Clock, type Context, Database } from '@lys/core';
import { CredentialSource, type Delegation } from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import { ApiKeySettings } from './api-key-settings.js';
import { ApiKey } from './api-key.entity.js';
import { hashOf, isWellFormed } from './key-format.js';

const LAST_USE_PRECISION_MS = 60_000;

/** Lets keys sign requests in. */
@Injectable()
export class KeyCredentials extends CredentialSource {
  readonly name = 'lys-api-key';
  readonly prefix: string;

  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    settings: ApiKeySettings,
  ) {
    super();
    this.prefix = settings.options.prefix;
  }

  async withToken(ctx: Context, token: string): Promise<Delegation | undefined> {
    if (!isWellFormed(token)) return undefined;
    const keys = this.database.query(ctx, ApiKey);
    const key = await keys.where({ keyHash: hashOf(token) }).first();
    const delegation = this.delegationOf(key);
    if (delegation && this.clock.now() - Number(key?.lastUsedAt) >= LAST_USE_PRECISION_MS)
      await keys.withId(delegation.id).updateAll({ lastUsedAt: this.clock.date() });
    return delegation;
  }

  async withId(ctx: Context, id: string): Promise<Delegation | undefined> {
    return this.delegationOf(await this.database.query(ctx, ApiKey).withId(id).first());
  }

  private delegationOf(key: ApiKey | undefined): Delegation | undefined {
    if (!key || (key.expiresAt && key.expiresAt.getTime() <= this.clock.now())) return undefined;
    return { id: key.id, userId: key.makerId, clientId: key.clientId, webservices: key.webserviceCodes };
  }
}
