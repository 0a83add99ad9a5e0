import { randomUUID } from 'node:crypto';
import { Context, LysError } from '@lys/core';
import type { ColumnModel, EntityModel } from '@lys/core/internal';
import { getNamedType, type GraphQLSchema, isEnumType } from 'graphql';
import { marker } from '../callers.js';
import { asHeld, type Fields, type Holder, isKeptByLys, Seeder } from '../seed.js';
import type { TestApp } from '../test-app.js';
import type { IsolationOptions } from './options.js';
import type { Origins } from './origins.js';
import type { Held } from './tenants.js';

const MAX_CODES = 20;

/** Makes a row for each value that an entity's enums, codes and flags can have. */
export class Variants {
  /** By the name of a field or an argument, the values of its GraphQL enum. */
  readonly #enums = new Map<string, unknown[]>();
  #serial = 0;

  constructor(
    private readonly app: TestApp,
    schema: GraphQLSchema,
    private readonly origins: Origins,
    private readonly options: IsolationOptions,
  ) {
    const fields = Object.values(schema.getTypeMap()).flatMap((type) =>
      'getFields' in type && !type.name.startsWith('__')
        ? Object.values(type.getFields() as FieldsByName)
        : [],
    );
    for (const { name, type } of fields.flatMap((field) => [field, ...(field.args ?? [])])) {
      const named = getNamedType(type);
      if (isEnumType(named))
        this.#enums.set(name, [
          ...(this.#enums.get(name) ?? []),
          ...named.getValues().map(({ value }) => value as unknown),
        ]);
    }
  }

  /** `parents` are used wherever a reference can, and then only the entities that refer to one get rows. */
  async seed(holder: Holder, models: readonly EntityModel[], parents: readonly Held[] = []): Promise<Held[]> {
    const seeder = new Seeder(
      this.app,
      holder,
      ({ entity }) => this.options.rows?.[entity.name] ?? {},
      ++this.#serial * 1000,
    );
    const sample = this.sample();
    for (const model of models) {
      const given = this.options.rows?.[model.entity.name] ?? {};
      const columns = [...model.columns.values()].filter(
        (column) => !(column.property in given) && column !== model.id && !isKeptByLys(model, column),
      );
      const pinned = columns.flatMap(({ property, reference }) => {
        const parent = parents.find((held) => held.model === reference?.target);
        return parent ? [[property, parent.row.id] as const] : [];
      });
      if (parents.length > 0 && pinned.length === 0) continue;
      const choices = new Map<ColumnModel, readonly unknown[]>();
      for (const column of columns) choices.set(column, await this.choicesOf(model, column));

      for (
        let index = 0;
        index < Math.max(1, ...[...choices.values()].map(({ length }) => length));
        index++
      ) {
        const values: Fields = Object.fromEntries(pinned);
        for (const [column, some] of choices) {
          const isFree = !column.reference && (column.default === undefined || this.origins.hasEntity(model));
          const value =
            some.length > 0 ? some[index % some.length] : index === 0 && isFree ? sample(column) : undefined;
          if (value !== undefined) values[column.property] ??= asHeld(model, column, value);
        }
        await seeder.create(model, values).catch(unlessRefused);
      }
    }
    return seeder.created as Held[];
  }

  /** One new value of each type, so that a few questions look a row up by any of its columns. */
  sample(): (column: ColumnModel) => unknown {
    const [text, number, uuid] = [marker(), ++this.#serial, randomUUID()];
    const day = new Date(Date.UTC(2040, 0, number));
    return ({ type, length = 255, precision = 1, scale = 0, nullable }) =>
      ({
        string: text.slice(-length),
        text,
        integer: 900 + number,
        bigint: 900 + number,
        float: 900 + number,
        decimal: String((900 + number) % 10 ** Math.min(4, precision - scale)),
        uuid,
        date: day.toISOString().slice(0, 10),
        timestamp: nullable ? undefined : day,
      })[type as string];
  }

  /** Empty for a column that takes any value. */
  async choicesOf(
    model: EntityModel,
    { allowed, type, reference, property }: ColumnModel,
  ): Promise<readonly unknown[]> {
    if (!this.origins.hasEntity(model)) return allowed ?? [];
    if (allowed || type === 'boolean') return allowed ?? [true, false];
    if (!reference) return [...new Set(this.#enums.get(property))];
    if (!reference.target?.parametric) return [];
    const codes = await this.app.database.query(Context.anonymous(), reference.target.entity).many(MAX_CODES);
    return codes.map(({ id }) => id);
  }
}

type Typed = { readonly name: string; readonly type: Parameters<typeof getNamedType>[0] };
type FieldsByName = Record<string, Typed & { readonly args?: readonly Typed[] }>;

/** A row that cannot be made, or changed, is only a case less. */
export function unlessRefused(error: unknown): undefined {
  if (error instanceof LysError) return undefined;
  throw error;
}
