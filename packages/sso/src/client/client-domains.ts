import { randomBytes } from 'node:crypto';
import { Resolver } from 'node:dns/promises';
import { Clock, type Context, Database, Events, LysError, type Query } from '@lys/core';
import { ClientActivity } from '@lys/organization';
import { Injectable } from '@nestjs/common';
import { IsNull, Not } from 'typeorm';
import { SsoSettings } from '../sso-settings.js';
import { ClientProviders } from './client-providers.js';
import { ClientSsoDomain } from './client-sso.entity.js';
import { checkDomain, recordNameOf } from './domain-name.js';

const MAX_PER_CLIENT = 20;

const system = (ctx: Context): Context => ctx.asSystem("only the client's owner gets here");
const askDns = (name: string): Promise<string[][]> =>
  new Resolver({ timeout: 2000, tries: 2 }).resolveTxt(name);

/** The domains that a client proves, each by a TXT record. */
@Injectable()
export class ClientDomains {
  constructor(
    private readonly setup: ClientProviders,
    private readonly database: Database,
    private readonly events: Events,
    private readonly clock: Clock,
    private readonly settings: SsoSettings,
  ) {}

  /** Adding one again gives the same record. */
  async add(ctx: Context, clientId: string | undefined, written: string): Promise<ClientSsoDomain> {
    const { id } = await this.setup.lockOwned(ctx, clientId);
    const name = checkDomain(written);
    const theirs = await this.all(ctx).where({ clientId: id }).many();
    const known = theirs.find((domain) => domain.name === name);
    if (known) return known;
    if (theirs.length >= MAX_PER_CLIENT)
      throw new LysError('CONFLICT', `A client has ${MAX_PER_CLIENT} domains at most.`);
    const recordValue = `lys-verification=${randomBytes(16).toString('hex')}`;
    return this.database.create(system(ctx), ClientSsoDomain, { clientId: id, name, recordValue });
  }

  /** It asks DNS, so call it outside a transaction. */
  async verify(ctx: Context, id: string): Promise<ClientSsoDomain> {
    const { clientId, name, recordValue } = await this.database.query(ctx, ClientSsoDomain).withId(id).one();
    await this.setup.owned(ctx, clientId);
    // A row that a test has made up must not send a question to DNS.
    const published = await this.recordsOf(checkDomain(name));
    if (!published.includes(recordValue))
      throw new LysError(
        'SSO_DOMAIN_NOT_VERIFIED',
        `${recordNameOf(name)} has no TXT record that says ${recordValue}. A new one can take an hour to be seen.`,
      );

    return this.database.transaction(ctx, async (ctx) => {
      // A domain that has changed hands goes to its new holder, once the earlier record is gone.
      const holder = await this.all(ctx)
        .where({ provedName: name, id: Not(id) })
        .forUpdate()
        .first();
      if (holder && published.includes(holder.recordValue))
        throw new LysError('CONFLICT', `Another client has proved ${name}. Remove its TXT record first.`);
      if (holder)
        await this.database.update(system(ctx), ClientSsoDomain, holder.id, {
          provedName: null,
          verifiedAt: null,
        });
      await this.events.emit(ctx, new ClientActivity(clientId, 'sso.domain_verified', { name }));
      return this.database.update(system(ctx), ClientSsoDomain, id, {
        provedName: name,
        verifiedAt: this.clock.date(),
      });
    });
  }

  async delete(ctx: Context, id: string): Promise<void> {
    const { clientId, name } = await this.database.query(ctx, ClientSsoDomain).withId(id).one();
    const client = await this.setup.lockOwned(ctx, clientId);
    await this.all(ctx).withId(id).deleteAll();
    if (
      client.lysSignInMethod &&
      !(await this.all(ctx)
        .where({ clientId, provedName: Not(IsNull()) })
        .exists())
    )
      throw new LysError('CONFLICT', 'Single sign-on is the only way into this client, and needs a domain.');
    await this.events.emit(ctx, new ClientActivity(clientId, 'sso.domain_deleted', { name }));
  }

  private async recordsOf(domain: string): Promise<string[]> {
    const records = await (this.settings.options.resolveTxt ?? askDns)(recordNameOf(domain)).catch(
      (cause: { code?: string }) => {
        if (cause.code === 'ENOTFOUND' || cause.code === 'ENODATA') return [];
        throw new LysError('SERVICE_UNAVAILABLE', `DNS did not answer for ${domain}. Try again later.`, {
          cause,
        });
      },
    );
    // Some DNS panels keep the quotes that were pasted in.
    return records.map((chunks) => chunks.join('').replace(/^[\s"]+|[\s"]+$/g, ''));
  }

  private all(ctx: Context): Query<ClientSsoDomain> {
    return this.database.query(system(ctx), ClientSsoDomain);
  }
}
