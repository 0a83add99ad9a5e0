import { Column, Entity } from 'typeorm';
import { LysEntity } from '../model/base-entities.js';
import { SoftReference } from '../model/column-decorators.js';
import { RowAccess } from '../policy/decorators.js';

/** The last number of one series of one client. Its id is made from those two. */
@Entity('lys_counter')
@RowAccess('restricted')
export class LysCounter extends LysEntity {
  @SoftReference('client', { external: true }) clientId!: string;
  @Column({ type: 'varchar', length: 100 }) series!: string;
  @Column({ type: 'bigint' }) lastNumber!: number;
}
