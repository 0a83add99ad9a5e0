import { GivesWay, LysEntity, NOBODY, RowAccess, RowRule } from '@lys/core';
import { User } from '@lys/user-auth';
import { Column, Entity, ManyToOne, type Relation } from 'typeorm';

/** A recovery code that has not been used. */
@Entity('lys_recovery_code')
@RowAccess({ owner: 'userId' })
@RowRule(['create', 'update', 'delete'], NOBODY)
@GivesWay()
export class RecoveryCode extends LysEntity {
  @Column() userId!: string;
  @ManyToOne(() => User) user!: Relation<User>;
  /** SHA-256, which is enough for 120 random bits, and needs no secret of the application's. */
  @Column({ length: 64, select: false }) digest!: string;
}
