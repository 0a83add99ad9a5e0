import { BootError, type Context, JobOperations, LysError, Operations, toGlobalId } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { getNamedType, type GraphQLSchema, parse, validate } from 'graphql';
import { EventCatalog } from './event-catalog.js';
import type { WebhookEvent } from './webhook-event.js';

/** Why a delivery ends with nothing sent. */
export interface Unsent {
  readonly status: 'SKIPPED' | 'FAILED';
  readonly error: string;
}

type Payload = { readonly data: object } | Unsent;

const NOT_READABLE: Payload = {
  status: 'SKIPPED',
  error: 'The row is gone, or its subscriber may not read it.',
};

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

  /** What is wrong with one row is its own delivery's outcome. Only an outage is thrown. */
  async read(subscriber: Context, event: WebhookEvent, rowId: string): Promise<Payload> {
    const type = this.#nodeTypes.get(event.type);
    if (!type) throw new Error('The schema has not been built yet.');
    const id = toGlobalId(type, rowId);
    if (!event.options.fields) return { data: { id } };
    try {
      const { row } = await this.operations.run<{ row: object | null }>(subscriber, queryOf(event), { id });
      return row ? { data: row } : NOT_READABLE;
    } catch (error) {
      if (!(error instanceof LysError) || ['SERVICE_UNAVAILABLE', 'CONTENTION'].includes(error.code))
        throw error;
      if (error.code === 'NOT_FOUND') return NOT_READABLE;
      return { status: 'FAILED', error: `Its payload could not be read (${error.code}).` };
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
