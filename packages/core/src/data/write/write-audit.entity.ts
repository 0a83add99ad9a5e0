import { Column, Entity } from 'typeorm';
import { KeptOnPurge, RowAccess } from '../policy/decorators.js';
import { LysEntity } from '../model/base-entities.js';

/** One row that a super user wrote, recorded in the same transaction. It names columns, never values. */
@Entity('lys_write_audit')
@RowAccess('restricted')
@KeptOnPurge('it says what super users did, and holds only ids')
export class WriteAudit extends LysEntity {
  @Column({ type: 'uuid' }) userId!: string;
  @Column({ type: 'varchar', length: 128 }) requestId!: string;
  @Column({ type: 'varchar', nullable: true }) webservice!: string | null;
  @Column({ type: 'varchar', length: 10 }) action!: 'create' | 'update' | 'delete';
  @Column({ type: 'varchar' }) entity!: string;
  @Column({ type: 'varchar', length: 100 }) rowId!: string;
  @Column({ type: 'json' }) properties!: string[];
}
