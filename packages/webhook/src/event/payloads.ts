import { BootError, type Context, JobOperations, LysError, Operations, toGlobalId } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { getNamedType, type GraphQLSchema, parse, validate } from 'graphql';
import { EventCatalog } from './event-catalog.js';
import type { WebhookEvent } from './webhook-event.js';

const queryOf = ({ options: { getter, fields = 'id' } }: WebhookEvent): string =>
  `query ($id: ID!) { row: ${getter}(id: $id) { ${fields} } }`;

/** Reads a payload as an operation of its subscriber's, so that it has nothing which the API would not give them. */
@Injectable()
export class Payloads extends JobOperations {
  readonly #nodeTypes = new Map<string, string>();

  constructor(
    private readonly catalog: EventCatalog,
    private readonly operations: Operations,
  ) {
    super();
  }

  describe(schema: GraphQLSchema): void {
    const problems = this.catalog.all.flatMap((event) =>
      this.faultsOf(event, schema).map((fault) => `The webhook event ${event.type} cannot be sent: ${fault}`),
    );
    if (problems.length > 0) throw new BootError(problems);
  }

  /** Undefined if the row is gone, or hidden from them. */
  async read(subscriber: Context, event: WebhookEvent, rowId: string): Promise<object | undefined> {
    const type = this.#nodeTypes.get(event.type);
    if (!type) throw new Error('The schema has not been built yet.');
    const id = toGlobalId(type, rowId);
    if (!event.options.fields) return { id };
    try {
      return (
        (await this.operations.run<{ row: object | null }>(subscriber, queryOf(event), { id })).row ??
        undefined
      );
    } catch (error) {
      if (error instanceof LysError && error.code === 'NOT_FOUND') return undefined;
      throw error;
    }
  }

  private faultsOf(event: WebhookEvent, schema: GraphQLSchema): string[] {
    if (this.catalog.find(event.type) !== event) return ['another event has that type.'];
    const getter = schema.getQueryType()?.getFields()[event.options.getter];
    if (!getter) return [`there is no getter ${event.options.getter}.`];
    this.#nodeTypes.set(event.type, getNamedType(getter.type).name);
    try {
      return validate(schema, parse(queryOf(event))).map(({ message }) => message);
    } catch (error) {
      return [`its fields cannot be read. ${(error as Error).message}`];
    }
  }
}
