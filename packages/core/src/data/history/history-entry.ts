import { Column } from 'typeorm';
import { LysEntity } from '../model/base-entities.js';

/** What was done to a row. */
export type HistoryAction = 'CREATE' | 'UPDATE' | 'DELETE' | 'RESTORE';

/** One change to one field of a row, or that row's creation, deletion or restoration. `createdAt` says when. */
export abstract class HistoryEntry extends LysEntity {
  declare rowId: string;
  @Column({ type: 'varchar', length: 10 }) action!: HistoryAction;
  /** Null if no user was calling. */
  @Column({ type: 'uuid', nullable: true }) userId!: string | null;
  /** For an update: the property, or the many-to-many relation. */
  @Column({ type: 'varchar', nullable: true }) field!: string | null;
  /** The stored values, as JSON. Both are null for a secret, of which only the change is kept. */
  @Column({ type: 'text', nullable: true }) beforeJson!: string | null;
  @Column({ type: 'text', nullable: true }) afterJson!: string | null;
  /** @internal The row that a many-to-many relation gained or lost. */
  @Column({ type: 'uuid', nullable: true }) linkedId!: string | null;
  /** @internal The same, for a parametric row. */
  @Column({ type: 'varchar', length: 100, nullable: true }) linkedCode!: string | null;

  get before(): unknown {
    return JSON.parse(this.beforeJson ?? 'null') as unknown;
  }

  get after(): unknown {
    return JSON.parse(this.afterJson ?? 'null') as unknown;
  }
}
