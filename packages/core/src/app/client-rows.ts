import type { Readable } from 'node:stream';
import { Injectable } from '@nestjs/common';
import type { Context } from '../access/context.js';
import { type ClientTable, tablesOf } from '../data/clients/client-tables.js';
import { Purge, type PurgeReport } from '../data/clients/purge.js';
import { whyKept } from '../data/policy/client-share.js';
import { Store } from '../data/store.js';
import { LysError } from '../errors/lys-error.js';
import { isUuid } from '../runtime/uuid.js';
import { Events } from './events.js';

/**
 * A client's rows are about to be deleted. Listen to remove what it has outside the database. There is no
 * transaction, and after a crash or a failure the event comes again.
 */
export class ClientPurging {
  constructor(readonly clientId: string) {}
}

/** A client's rows are gone. It too may come more than once. */
export class ClientPurged {
  constructor(readonly clientId: string) {}
}

/** A file in a client's export. */
export interface ClientAttachment {
  /** Its place in the archive, such as `files/<id>/logo.png`. */
  readonly path: string;
  /** Gives undefined if its bytes are gone. */
  readonly open: () => Promise<Readable | undefined>;
}

/** Provide a subclass to add files to the export of a client. File-management has one. */
export abstract class ClientAttachments {
  /** `ctx` is that of whoever exports. */
  abstract of(ctx: Context, clientId: string): AsyncIterable<ClientAttachment>;
}

/** All that one client has in this application's database. The row policy alone says what that is. */
@Injectable()
export class ClientRows {
  readonly #store: Store;

  /** @internal */
  constructor(
    store: Store,
    private readonly events: Events,
  ) {
    this.#store = store;
  }

  /** The tables that a purge leaves alone, each with its reason. */
  get kept(): Record<string, string> {
    const reasons = this.#store.models.all.map((model) => [model.name, whyKept(model)] as const);
    return Object.fromEntries(reasons.filter((each): each is [string, string] => !!each[1]));
  }

  /** The client's rows, within the caller's scope and rules, and less secrets. */
  tables(ctx: Context, clientId: string): ClientTable[] {
    return tablesOf(this.#store, ctx, checked(clientId));
  }

  /** Deletes them for good, a batch at a time. It takes `ctx.asSystem`, outside a transaction, and can be run again. */
  async purge(ctx: Context, clientId: string, signal?: AbortSignal): Promise<PurgeReport> {
    if (!ctx.state.systemReason || ctx.inTransaction)
      throw new Error("A purge takes ctx.asSystem('why'), and no transaction.");
    const id = checked(clientId);
    await this.events.emit(ctx, new ClientPurging(id));
    const report = await new Purge(this.#store, ctx, id, signal).run();
    await this.events.emit(ctx, new ClientPurged(id));
    return report;
  }
}

function checked(clientId: string): string {
  if (!isUuid(clientId)) throw LysError.at('clientId', 'must be a UUID', 'NOT_UUID');
  return clientId.toLowerCase();
}
