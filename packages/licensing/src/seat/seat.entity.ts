import { LysEntity, RowAccess, RowRule, SoftReference, SUPER_USER } from '@lys/core';
import { Membership } from '@lys/organization';
import { Column, Entity, ManyToOne, type Relation } from 'typeorm';

/** A member's licence. It goes with their membership. */
@Entity('license_seat')
@RowAccess({ organization: 'clientId', owner: 'userId' })
@RowRule(['create', 'update'], SUPER_USER)
export class Seat extends LysEntity {
  @SoftReference('client') clientId!: string;
  @SoftReference('user') userId!: string;
  @Column({ unique: true }) membershipId!: string;
  @ManyToOne(() => Membership) membership!: Relation<Membership>;
}
