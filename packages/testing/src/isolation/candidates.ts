import { randomUUID } from 'node:crypto';
import { Context, LysConfig, toGlobalId } from '@lys/core';
import { ENTITY_EXTENSION, type EntityModel, pascalCase, snakeCase, Store } from '@lys/core/internal';
import { type GraphQLSchema, isEnumType, isInputObjectType } from 'graphql';
import { marker } from '../callers.js';
import { hasHolder } from '../seed.js';
import type { TestApp } from '../test-app.js';
import type { Slot } from './slots.js';
import type { Tenant } from './tenants.js';

/** A kind of row that an argument might name. */
export interface Target {
  readonly table: string;
  /** The type of its global ids. Without one, the id is bare. */
  readonly node?: string;
}

/** A value to try in a slot. One that has a target is an id, of the tenant that it is given. */
export interface Candidate {
  readonly target?: Target;
  readonly valueFor: (tenant: Tenant) => unknown;
}

export const spell = ({ node }: Target, id: string): string => (node ? toGlobalId(node, id) : id);

export function idsOf({ owner, member, rows }: Tenant, { table }: Target): string[] {
  if (table === 'user') return [member.userId, owner.userId];
  if (table === 'client') return [owner.clientId];
  const held = [...rows.values()].filter(({ model }) => model.name === table);
  const deleted = held.filter(({ model, row }) => model.deletedAt && row[model.deletedAt.property]);
  // Only the first few are tried, and some webservices take nothing but a row in the trash.
  const living = held.filter((each) => !deleted.includes(each));
  return living.toSpliced(2, 0, ...deleted).map(({ row }) => row.id);
}

const SCALARS: Readonly<Record<string, readonly unknown[]>> = {
  Boolean: [true, false],
  Decimal: ['1'],
  Date: ['2030-01-01'],
  DateTime: ['2000-01-01T00:00:00.000Z'],
  JSON: [{}],
};

export const mayBeId = ({ name, type }: Slot): boolean =>
  type.name === 'ID' || (type.name === 'String' && /(^ids?|Ids?|Key|[uU]uid)$/.test(name));

/** Proposes values for an operation's arguments, the likeliest first. */
export class Candidates {
  private constructor(
    readonly targets: readonly Target[],
    /** Of parametric entities, by table. */
    private readonly codes: ReadonlyMap<string, readonly string[]>,
    private readonly frontUrl: string | undefined,
    /** The global id of a shared row, by its node. */
    private readonly shared: ReadonlyMap<string, string>,
    private readonly withTrash: ReadonlySet<string>,
  ) {}

  static async read(app: TestApp, schema: GraphQLSchema): Promise<Candidates> {
    const { models } = app.get(Store);
    const nodesOf = (model: EntityModel | undefined): string[] =>
      Object.values(schema.getTypeMap())
        .filter(({ extensions }) => model && models.find(extensions[ENTITY_EXTENSION]) === model)
        .map(({ name }) => name);
    const tables = new Set(['client', 'user', ...models.all.filter(hasHolder).map(({ name }) => name)]);
    const targets = [...tables].flatMap((table) => {
      const nodes = nodesOf(models.find(table));
      return [
        ...(nodes.length > 0 ? nodes : [`${pascalCase(table)}Node`]).map((node) => ({ table, node })),
        { table },
      ];
    });
    const codes = new Map<string, string[]>();
    for (const { name, entity } of models.all.filter(({ parametric }) => parametric))
      codes.set(
        name,
        (await app.database.query(Context.anonymous(), entity).many(3)).map(({ id }) => id),
      );
    const shared = new Map<string, string>();
    for (const model of models.all.filter((each) => !hasHolder(each) && !each.parametric && !each.madeFor)) {
      const row = await app.database.query(Context.anonymous(), model.entity).first();
      if (row) for (const node of nodesOf(model)) shared.set(node, toGlobalId(node, row.id));
    }
    const withTrash = new Set(models.all.flatMap(({ name, deletedAt }) => (deletedAt ? name : [])));
    return new Candidates(targets, codes, app.get(LysConfig).frontUrl, shared, withTrash);
  }

  /** `subject` is the table that the webservice is about, and `nodes` the types that the slot is known to take. */
  of(slot: Slot, subject: string, nodes?: readonly string[]): Candidate[] {
    const plain = (values: readonly unknown[]): Candidate[] =>
      values.map((value) => ({ valueFor: () => value }));
    const { name, type, limits } = slot;
    if (isInputObjectType(type)) return [{ valueFor: () => ({}) }];
    if (isEnumType(type)) return plain(type.getValues().map((each) => each.name));
    if (Array.isArray(limits.enum)) return plain(limits.enum);
    if (['Int', 'Float'].includes(type.name))
      return plain([Math.min(Number(limits.maximum ?? Infinity), Math.max(1, Number(limits.minimum ?? 1)))]);
    const known = SCALARS[type.name];
    if (known) return plain(known);

    const stem = snakeCase(name).replace(/_?(id|code|key)s?$/, '') || subject;
    const closeness = (table: string): number =>
      table === stem || table === `${subject}_${stem}`
        ? 0
        : table.endsWith(stem) || stem.endsWith(table)
          ? 1
          : 2;
    const codes = [...this.codes]
      .filter(([table]) => closeness(table) < 2)
      .sort(([a], [b]) => closeness(a) - closeness(b))
      .flatMap(([, list]) => list);
    const ids = (mayBeId(slot) ? this.targetsAmong(nodes) : [])
      .toSorted((a, b) => closeness(a.table) - closeness(b.table))
      .flatMap((target) =>
        (nodes ? (this.withTrash.has(target.table) ? [0, 1, 2, 3] : [0, 1, 2]) : [0]).map((index) => ({
          target,
          valueFor(tenant: Tenant) {
            const ids = idsOf(tenant, target);
            return spell(target, ids[index % ids.length] ?? randomUUID());
          },
        })),
      );
    if (type.name === 'ID')
      return [...ids, ...plain([...(nodes ?? []).flatMap((node) => this.shared.get(node) ?? []), ...codes])];
    return [
      ...plain(/(Id|Code|^code)s?$/.test(name) ? codes : []),
      ...ids,
      { valueFor: () => this.textFor(slot) },
    ];
  }

  targetsAmong(nodes?: readonly string[]): Target[] {
    return this.targets.filter(({ node = '' }) => !nodes || nodes.includes(node));
  }

  private textFor({ name, limits }: Slot): string {
    if (limits.format === 'email' || /email$|^login$/i.test(name)) return `${marker()}@example.com`;
    if (limits.format === 'uri' || /url$/i.test(name)) return this.frontUrl ?? '';
    if (limits.format === 'uuid') return randomUUID();
    if (/password/i.test(name)) return `${marker()}-1`;
    return marker()
      .padEnd(Number(limits.minLength ?? 0), 'x')
      .slice(0, Number(limits.maxLength ?? Infinity));
  }
}
