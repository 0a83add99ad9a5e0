import type { GraphQLResolveInfo } from 'graphql';
import type { Row } from '../../../data/model/base-entities.js';
import type { Fields } from '../../../data/model/entity-model.js';
import type { AnyTotal, TotalsRequest } from '../../../data/query/aggregate.js';
import type { Page } from '../../../data/query/page.js';
import type { Loader } from '../../../data/query/related-lists.js';
import type { Totalled } from './aggregate-types.js';
import type { List } from './list.js';

/** What the connections of all the rows at one place of an operation share. */
export interface ConnectionLoaders {
  readonly list: List | undefined;
  readonly pages: Loader<Page<Row>>;
  readonly counts: Loader<number>;
  readonly totals: (request: TotalsRequest, info: GraphQLResolveInfo) => Loader<AnyTotal[]>;
}

class Edge {
  constructor(
    readonly node: Row,
    private readonly page: Page<Row>,
  ) {}

  cursor(): string {
    return this.page.cursorOf(this.node);
  }
}

/** A connection on one row. GraphQL calls a function only if its field is selected, so a count alone reads no rows. */
export class RelatedConnection implements Totalled {
  #page: Page<Row> | Promise<Page<Row>> | undefined;

  /** `page` is given if it came with the row. */
  constructor(
    private readonly row: Fields,
    private readonly loaders: ConnectionLoaders,
    page?: Page<Row>,
  ) {
    this.#page = page;
  }

  get list(): List | undefined {
    return this.loaders.list;
  }

  get pageInfo(): object {
    const cursorAt = (index: number) => (): unknown =>
      this.#ofPage(({ rows, cursorOf }) => (rows.length > 0 ? cursorOf(rows.at(index) as Row) : null));
    return {
      hasNextPage: () => this.#ofPage(({ hasNextPage }) => hasNextPage),
      hasPreviousPage: () => this.#ofPage(({ hasPreviousPage }) => hasPreviousPage),
      startCursor: cursorAt(0),
      endCursor: cursorAt(-1),
      totalCount: () => this.loaders.counts(this.row),
    };
  }

  edges(): Edge[] | Promise<Edge[]> {
    return this.#ofPage((page) => page.rows.map((node) => new Edge(node, page)));
  }

  totals(request: TotalsRequest, info: GraphQLResolveInfo): Promise<AnyTotal[]> {
    return this.loaders.totals(request, info)(this.row);
  }

  #ofPage<T>(read: (page: Page<Row>) => T): T | Promise<T> {
    const page = (this.#page ??= this.loaders.pages(this.row));
    return page instanceof Promise ? page.then(read) : read(page);
  }
}
