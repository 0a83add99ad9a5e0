import { Injectable } from '@nestjs/common';
import { getNamedType, type GraphQLField, type GraphQLResolveInfo, type GraphQLSchema } from 'graphql';
import type { Context } from '../../../access/context.js';
import { LysConfig } from '../../../config/lys-config.js';
import { tooComplex } from '../../../config/too-complex.js';
import { copyOf, type Fields } from '../../../data/model/entity-model.js';
import { LysError } from '../../../errors/lys-error.js';
import { FairShares } from '../../../runtime/fair-shares.js';
import type { GraphqlContext } from '../../execution/request-state.js';
import { DeclaredWebservices } from '../webservices/declared-webservices.js';
import { parseGlobalId } from './global-id.js';

type Getter = GraphQLField<unknown, GraphqlContext>;

/** A row, and the context of the getter that gave it. A row of another service has none. */
export interface Found {
  readonly row: object;
  readonly ctx?: Context;
}

// From the least that a caller can learn from a refusal to the most.
const REFUSALS = ['ACCESS_DENIED_ERROR', 'PERMISSION_DENIED', 'NOT_FOUND'];
/** Each takes a connection. */
const GETTERS_AT_ONCE = 8;

/** Finds rows by their global ids. It has no rights of its own: it calls a type's getters, each with its guards. */
@Injectable()
export class NodeLookup {
  #getters: ReadonlyMap<string, readonly Getter[]> | undefined;

  constructor(
    private readonly declared: DeclaredWebservices,
    private readonly config: LysConfig,
  ) {}

  /** Gives the field at `info` the getter's context. `argument` names the id in an error. */
  async find(
    id: string,
    argument: string,
    context: GraphqlContext,
    info: GraphQLResolveInfo,
  ): Promise<Found> {
    const [{ type }, { lys }] = [parseGlobalId(id, argument), context];
    let refusal: LysError | undefined;
    for (const getter of this.gettersOf(info.schema).get(type) ?? []) {
      try {
        const given = await call(getter, id, context, info);
        // Two node types of one entity may be given the same row.
        const row = (lys.nodeTypes.get(given) ?? type) === type ? given : copyOf(given as Fields);
        lys.nodeTypes.set(row, type);
        return { row, ctx: lys.contextAt(info) };
      } catch (error) {
        if (!(error instanceof LysError) || !REFUSALS.includes(error.code)) throw error;
        if (!refusal || REFUSALS.indexOf(error.code) > REFUSALS.indexOf(refusal.code)) refusal = error;
      }
    }
    throw refusal ?? LysError.at(argument, 'names no type that has a getter', 'NOT_FOUND');
  }

  /** For one of many: each id is looked up once below a root field, and a few at a time. */
  findInTurn(
    id: string,
    argument: string,
    context: GraphqlContext,
    info: GraphQLResolveInfo,
  ): Promise<Found> {
    const { lys } = context;
    const turns = lys.once(info, '#turns', () => new FairShares({ capacity: GETTERS_AT_ONCE }));
    return lys.once(info, `#${id}`, async () => {
      const turn = { tenant: '#getters' };
      await turns.enter(turn);
      return this.find(id, argument, context, info).finally(() => turns.leave(turn));
    });
  }

  /** Throws once an operation has asked for more than `limits.ids`. */
  count({ lys }: GraphqlContext, ids: number): void {
    const limits = { ids: Infinity, ...this.config.limits };
    if ((lys.lookedUp += ids) > limits.ids)
      throw tooComplex('The operation looks up too many ids', limits, 'ids');
  }

  /** From the served schema, so that what transformSchema wraps around a getter holds here too. */
  private gettersOf(schema: GraphQLSchema): ReadonlyMap<string, readonly Getter[]> {
    if (this.#getters) return this.#getters;
    const getters = new Map<string, Getter[]>();
    for (const field of Object.values(schema.getQueryType()?.getFields() ?? {}) as Getter[]) {
      const { name: type } = getNamedType(field.type);
      if (this.declared.served.get(field.name)?.kind === 'getter')
        getters.set(type, [...(getters.get(type) ?? []), field]);
    }
    return (this.#getters = getters);
  }
}

async function call(
  getter: Getter,
  id: string,
  context: GraphqlContext,
  info: GraphQLResolveInfo,
): Promise<object> {
  const defaults = Object.fromEntries(getter.args.map(({ name, defaultValue }) => [name, defaultValue]));
  const parentType = info.schema.getQueryType() ?? info.parentType;
  const row = await getter.resolve?.(undefined, { ...defaults, id }, context, {
    ...info,
    parentType,
    fieldName: getter.name,
  });
  // An exception filter hands its error back as a value.
  if (row instanceof Error) throw row;
  if (!row) throw new LysError('NOT_FOUND', 'There is no such row.');
  return row;
}
