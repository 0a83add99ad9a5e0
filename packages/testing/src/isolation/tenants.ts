import { type Context, Discovery, GrantSource, LysError, Registry, type Row, RowScope } from '@lys/core';
import { contextWith, describeAccess, type EntityModel, Store } from '@lys/core/internal';
import type { TestUser } from '../callers.js';
import { contextOf, type Fields, hasHolder, Seeder } from '../seed.js';
import type { TestApp } from '../test-app.js';
import type { IsolationReport } from './report.js';
import type { IsolationOptions } from './options.js';

export interface Held {
  readonly model: EntityModel;
  readonly row: Row & Fields;
}

/** Rows by their id. */
export type Holdings = ReadonlyMap<string, Held>;

export interface Tenant {
  readonly owner: TestUser<string>;
  /** The owner's colleague, on whom an owner may do what they may not do to themselves. */
  readonly member: TestUser<string>;
  /** As they were made. */
  readonly rows: Holdings;
}

const EVERYONE = contextWith(RowScope.SHARED);

/** Makes tenants with rows of every entity, and reads what they hold. */
export class Tenants {
  /** The entities whose rows belong to someone. */
  readonly models: readonly EntityModel[];
  /** Those of which a row would close its client, or make its user one of the staff, who may reach every tenant. */
  #empowering: Set<EntityModel> | undefined;

  #serial = 0;

  constructor(
    private readonly app: TestApp,
    private readonly report: IsolationReport,
    private readonly options: IsolationOptions,
  ) {
    this.models = app.get(Store).models.all.filter(hasHolder);
  }

  /** Those of which more rows can be made without making a tenant, or changing what a user may do. */
  get seedable(): EntityModel[] {
    return this.models.filter((model) => {
      const { client, owner, enrols } = model.policy.placement;
      const grants = [...model.columns.values()].some(({ reference }) =>
        ['role', 'membership'].includes(reference?.entityName ?? ''),
      );
      return client !== model.id && owner !== model.id && !enrols && !grants && !this.#empowering?.has(model);
    });
  }

  /** For a holder who has rows already, whose numbers may be unique. */
  nextSerial(): number {
    return ++this.#serial * 100;
  }

  async create(): Promise<Tenant> {
    const owner = await this.app.asOwner();
    const member = await this.app.asMember(owner);
    await this.options.setUp?.(owner);
    await this.addRows(owner);
    return { owner, member, rows: await this.heldBy(owner) };
  }

  /** One row with marked text, and one whose text every tenant has, for code that matches rows by their values. */
  async addRows(owner: TestUser<string>): Promise<void> {
    const seeder = new Seeder(this.app, owner, ({ entity }) => this.options.rows?.[entity.name] ?? {});
    const isFirst = !this.#empowering;
    const empowering = (this.#empowering ??= new Set());
    for (const model of this.models) {
      const { id, entity } = model;
      const { client: organization, owner: ownerColumn } = model.policy.placement;
      if (organization === id || ownerColumn === id || empowering.has(model)) continue;
      const row = await seeder.create(model).catch(reasonOf);
      if (typeof row === 'string') {
        if (!(await this.app.database.query(contextOf(owner), entity).exists()))
          this.report.gap(
            entity.name,
            `No row could be made: ${row} Give values in the option rows, or make one in setUp.`,
          );
        continue;
      }
      const standing = isFirst ? await this.#standingOf(owner) : 'tenant';
      if (standing !== 'tenant') {
        const effect = standing === 'staff' ? 'makes its user one of the staff' : 'closes its client';
        empowering.add(model);
        await this.app.database.purge(this.app.system, entity, row.id);
        this.report.gap(entity.name, `A row of it ${effect}, so the tenants have none.`);
      } else {
        const isEither =
          organization?.nullable && ownerColumn?.nullable && !describeAccess(model).reaches.everyone;
        const placement = isEither
          ? { [organization.property]: null, [ownerColumn.property]: owner.userId }
          : {};
        await seeder
          .create(model, { ...this.#unusualValuesOf(model), ...placement }, () => 'same')
          .catch(reasonOf);
      }
    }
    // Last, so that none becomes a parent. They are for the webservices of a trash.
    for (const model of this.models.filter(({ deletedAt }) => deletedAt)) {
      for (const values of [{}, this.#unusualValuesOf(model)]) {
        const row = await seeder.create(model, values).catch(reasonOf);
        if (typeof row !== 'string') await this.app.database.delete(this.app.system, model.entity, row.id);
      }
    }
  }

  /** A first row has an enum's default, and a rule may allow something only with another value. */
  #unusualValuesOf({ entity, columns }: EntityModel): Fields {
    const others = [...columns.values()].flatMap(({ property, allowed, default: usual }) => {
      const other = allowed?.find((each) => each !== (usual ?? allowed[0]));
      return other === undefined || property in (this.options.rows?.[entity.name] ?? {})
        ? []
        : [[property, other] as const];
    });
    return Object.fromEntries(others);
  }

  async #standingOf(user: TestUser): Promise<'tenant' | 'staff' | 'shut out'> {
    const grants = await this.app
      .get(Discovery)
      .all(GrantSource)[0]
      ?.grantsOf({ userId: user.userId, sessionId: user.sessionId });
    if (grants && (grants.superUser || grants.webservices.length > 0)) return 'staff';
    return grants?.clients.length === 0 && this.app.get(Registry).apps.includes('organization')
      ? 'shut out'
      : 'tenant';
  }

  /** What a user's scope has, beyond what everyone's does. */
  heldBy(user: TestUser): Promise<Holdings> {
    return this.#visible(contextOf(user), EVERYONE);
  }

  /** As they are stored, whatever their rules. */
  async sharedRows(models: readonly EntityModel[]): Promise<Map<string, Held>> {
    const rows = new Map<string, Held>();
    for (const model of new Set(models)) {
      if (!describeAccess(model).reaches.everyone) continue;
      for (const row of await this.app.database.query(EVERYONE, model.entity).many())
        rows.set(row.id, { model, row: row as Held['row'] });
    }
    return rows;
  }

  /** Every row of any other tenant, the application's own fixtures included. */
  foreignTo(user: TestUser): Promise<Holdings> {
    return this.#visible(this.app.system, contextOf(user));
  }

  async #visible(to: Context, butNotTo: Context): Promise<Holdings> {
    const { database } = this.app;
    const tables = this.models.map(async (model) => {
      const excluded = database.query(butNotTo, model.entity).withDeleted();
      const rows = await database
        .query(to, model.entity)
        .withDeleted()
        .whereNotIn('id', excluded, 'id')
        .many();
      return rows.map((row) => [row.id, { model, row: row as Held['row'] }] as const);
    });
    return new Map((await Promise.all(tables)).flat());
  }
}

function reasonOf(error: unknown): string {
  if (error instanceof LysError) return error.detail.replace(/\.?$/, '.');
  throw error;
}
