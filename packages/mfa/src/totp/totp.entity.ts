import { GivesWay, LysEntity, NOBODY, RowAccess, RowRule, SealedFor } from '@lys/core';
import { User } from '@lys/user-auth';
import { Column, Entity, ManyToOne, type Relation } from 'typeorm';

export const SEALED_AS = 'lys-totp';

/** A user's authenticator app. It counts once it is confirmed. */
@Entity('lys_totp')
@RowAccess({ owner: 'userId' })
@RowRule(['create', 'update', 'delete'], NOBODY)
@GivesWay()
export class Totp extends LysEntity {
  @Column({ unique: true }) userId!: string;
  @ManyToOne(() => User) user!: Relation<User>;
  @SealedFor(SEALED_AS) @Column({ type: 'text', select: false }) sealedSecret!: string;
  @Column({ type: 'timestamp', nullable: true }) confirmedAt!: Date | null;
  /** The 30-second step of the last code that was accepted. No code up to it works again. */
  @Column({ default: 0 }) lastStep!: number;
  /** At confirming it. */
  @Column({ default: 0 }) attempts!: number;
}
