import type { Fields } from '../model/entity-model.js';
import { type Home, homeColumns, homeOf, readHome } from '../policy/homes.js';
import { among, type Predicate } from '../policy/predicate.js';
import { MAX_BATCH } from '../query/batches.js';
import { selectWhere } from '../query/look-ups.js';
import type { Write } from './write.js';

/** The homes of the rows of one write. It reads each parent's once. */
export class RowHomes {
  readonly #ofParents = new Map<unknown, Home>();

  constructor(private readonly write: Write) {}

  async of(rows: readonly Fields[]): Promise<Home[]> {
    const { policy } = this.write.model;
    const { client, parent } = policy.placement;
    const keyOf = (row: Fields): unknown =>
      parent && !(client && row[client.property]) ? row[parent.from.property] : null;
    const unknown = [...new Set(rows.map(keyOf))].filter((key) => key && !this.#ofParents.has(key));
    while (parent && unknown.length > 0) await this.learn(among(parent.to, unknown.splice(0, MAX_BATCH)));
    return rows.map((row) => homeOf(policy, row, this.#ofParents.get(keyOf(row))));
  }

  /** The homes that the rows would have without a parent, to check a new parent against. */
  ignoringParents(rows: readonly Fields[]): Home[] {
    return rows.map((row) => homeOf(this.write.model.policy, row));
  }

  /** Reads the homes of the parents that meet a condition, and says how many there are. */
  async learn(parents: Predicate): Promise<number> {
    const { store, ctx, model } = this.write;
    const target = model.policy.placement.parent?.target ?? model;
    const found = await selectWhere(
      store,
      ctx,
      target,
      (sql, source) => `${sql.column(source, target.id)}, ${homeColumns(sql, source)}`,
      parents,
    );
    for (const [id, ...home] of found) this.#ofParents.set(id, readHome(home));
    return found.length;
  }
}

/** A row that has no entry in `homes` counts as nobody's. */
export function groupByHome(rows: readonly Fields[], homes: readonly Home[]): [Home, readonly Fields[]][] {
  if (homes.length === 0) return [[{}, rows]];
  const groups = new Map<unknown, [Home, Fields[]]>();
  rows.forEach((row, index) => {
    const home = homes[index] ?? {};
    const key = JSON.stringify(home);
    if (!groups.get(key)?.[1].push(row)) groups.set(key, [home, [row]]);
  });
  return [...groups.values()];
}
