import { Injectable } from '@nestjs/common';
import type { Context } from '../access/context.js';
import { type ClientTable, ownTablesOf } from '../data/clients/client-tables.js';
import { Store } from '../data/store.js';

/** All that is one user's own in this application's database. The row policy alone says what that is. */
@Injectable()
export class UserRows {
  readonly #store: Store;

  /** @internal */
  constructor(store: Store) {
    this.#store = store;
  }

  /** The rows that the signed-in user owns, and their children, within their scope and rules, and less secrets. */
  tables(ctx: Context): ClientTable[] {
    return ownTablesOf(this.#store, ctx);
  }
}
