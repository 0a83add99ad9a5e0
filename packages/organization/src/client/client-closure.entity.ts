import { GivesWay, KeptOnPurge, LysEntity, RowAccess, RowRule, SoftReference, SUPER_USER } from '@lys/core';
import { Column, Entity, Index } from 'typeorm';

/** While a client has one, nobody acts in it. */
@Entity('lys_client_closure')
@RowAccess({ organization: 'clientId' })
@RowRule(['create', 'update', 'delete'], SUPER_USER)
@KeptOnPurge('it says that the client was deleted, and holds only dates')
@GivesWay()
export class ClientClosure extends LysEntity {
  @SoftReference('client') @Index({ unique: true }) clientId!: string;
  /** Until then, the client can be restored. */
  @Column() purgeAt!: Date;
  @Column({ type: 'timestamp', nullable: true }) purgingSince!: Date | null;
  @Column({ type: 'timestamp', nullable: true }) purgedAt!: Date | null;
}
