import { ORGANIZATION_ROLE, ROLE, Webservices } from '@lys/core';
import { describeAccess, type EntityModel, Store } from '@lys/core/internal';
import { giveSeat, moveUser, type TestUser } from '../callers.js';
import { hasHolder, Seeder } from '../seed.js';
import type { TestApp } from '../test-app.js';
import type { TestClient } from '../test-client.js';
import type { IsolationOptions } from './options.js';
import type { Origins } from './origins.js';
import type { Persona } from './report.js';
import { sightOf } from './sight.js';
import type { Holdings, Tenant, Tenants } from './tenants.js';
import { unlessRefused } from './variants.js';

export interface Actor {
  readonly persona: Persona;
  readonly client: TestClient;
  readonly user?: TestUser;
}

/** Two clients, and someone in each position towards the first. None but its owner holds a right. */
export class Scene {
  home!: Tenant;
  away!: Tenant;
  actors!: Readonly<
    Record<'owner' | 'anonymous' | 'member' | 'former' | 'double' | 'key' | 'stranger' | 'staff', Actor>
  >;
  /** Those whose rows belong to someone, and the host's shared ones. */
  readonly models: readonly EntityModel[];
  /** Whether anything of the host's is hidden by a rule, and so from staff too. */
  readonly hasRules: boolean;

  constructor(
    private readonly app: TestApp,
    private readonly tenants: Tenants,
    private readonly origins: Origins,
    private readonly options: IsolationOptions,
  ) {
    const { all } = app.get(Store).models;
    this.models = all.filter(
      (model) =>
        hasHolder(model) ||
        (origins.hasEntity(model) && !model.madeFor && describeAccess(model).reaches.everyone),
    );
    this.hasRules = all.some(
      (model) => !model.madeFor && describeAccess(model).rules.some(({ to }) => to.startsWith('read')),
    );
  }

  async open(): Promise<this> {
    const { app, tenants } = this;
    [this.home, this.away] = [await tenants.create(), await tenants.create()];
    const { all } = app.get(Webservices);
    const namesAt = (level: string, among = all): string[] =>
      among.flatMap(({ name, accessLevels }) => (accessLevels.includes(level) ? name : []));
    const placement = { clientId: this.home.owner.clientId, webservices: namesAt(ORGANIZATION_ROLE) };
    const [member, former, both] = [
      await app.asMember(placement),
      await app.asMember(placement),
      await app.asMember(placement),
    ];
    for (const user of [member, former, both]) await this.#addOwnRows(user);
    const elsewhere = { ...placement, clientId: this.away.owner.clientId };
    const moved = await moveUser(app, former, elsewhere);
    await giveSeat(app, moved);
    const double = await app.join(both, elsewhere);
    const forKeys = all.filter(({ sessionOnly }) => !sessionOnly);
    const key = await app.asKey(double, { webservices: namesAt(ORGANIZATION_ROLE, forKeys) });
    // Its first use is written down, which must not pass for a change later.
    await key.send('{ __typename }');
    await this.#addSharedRows();

    const as = (persona: Persona, user: TestUser): Actor => ({ persona, user, client: user });
    this.actors = {
      owner: as('owner', this.home.owner),
      anonymous: { persona: 'anonymous', client: app.client() },
      member: as('member', member),
      former: as('former member', moved),
      // These two act in the second client, and so must find the first closed.
      double: as('member of two', double),
      key: as('key', key),
      stranger: as('owner', this.away.owner),
      staff: as('staff', await app.asUser({ webservices: namesAt(ROLE) })),
    };
    return this;
  }

  sightOf({ user }: Actor): Promise<Holdings> {
    return sightOf(this.app, this.models, user);
  }

  /** All that the two clients and their people have, as it is stored. */
  async stored(): Promise<Holdings> {
    const { member, former, double } = this.actors;
    const stored = await this.tenants.sharedRows(this.models);
    for (const user of [this.home.owner, this.away.owner, member.user, former.user, double.user])
      for (const [id, held] of await this.tenants.heldBy(user as TestUser)) stored.set(id, held);
    return stored;
  }

  /** An actor as the tenant whose ids fill the arguments that a question leaves open. */
  tenantOf({ user }: Actor, rows: Holdings): Tenant {
    return {
      owner: user?.clientId ? (user as TestUser<string>) : this.home.owner,
      member: this.home.member,
      rows,
    };
  }

  /** In their client, and named in each column that names a user, so that a rule is likely to let them in. */
  async #addOwnRows(user: TestUser<string>): Promise<void> {
    const seeder = this.#seederFor(user);
    for (const model of this.tenants.seedable) {
      const { owner } = model.policy.placement;
      await seeder.create(model, owner ? { [owner.property]: user.userId } : {}).catch(unlessRefused);
    }
  }

  async #addSharedRows(): Promise<void> {
    const seeder = this.#seederFor(this.home.owner);
    for (const model of this.models) {
      const { client, parent } = model.policy.placement;
      const { everyone } = describeAccess(model).reaches;
      if (!everyone || parent || model.parametric || !this.origins.hasEntity(model)) continue;
      // A shared row names nobody's.
      const unset = [...model.columns.values()].filter(({ reference, nullable }) => reference && nullable);
      const values = Object.fromEntries(
        [...unset, ...(client ? [client] : [])].map(({ property }) => [property, null]),
      );
      await seeder.create(model, values).catch(unlessRefused);
    }
  }

  #seederFor(user: TestUser): Seeder {
    return new Seeder(
      this.app,
      user,
      ({ entity }) => this.options.rows?.[entity.name] ?? {},
      this.tenants.nextSerial(),
    );
  }
}
