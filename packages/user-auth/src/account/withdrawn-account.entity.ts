import { GivesWay, LysEntity, RowAccess } from '@lys/core';
import { Column, Entity, ManyToOne, type Relation } from 'typeorm';
import { User } from '../user/user.entity.js';

/** An account that was made to invite someone, whose invitation was withdrawn before they took it up. */
@Entity('lys_withdrawn_account')
@RowAccess('restricted')
@GivesWay()
export class WithdrawnAccount extends LysEntity {
  @Column({ unique: true }) userId!: string;
  @ManyToOne(() => User) user!: Relation<User>;
}
