import { ANYONE, FieldRule, LysEntity, RowAccess, RowRule, SUPER_USER } from '@lys/core';
import { Column, Entity, IsNull, ManyToOne, Not, type Relation } from 'typeorm';
import { User } from '../user/user.entity.js';

const BY_THE_GATE = { write: SUPER_USER };

/** One sign-in. No token is stored: a refresh token is signed, and names a session and a generation. */
@Entity('user_session')
@RowAccess({ owner: 'userId' })
@RowRule('create', SUPER_USER)
@RowRule('update', ANYONE, { after: { revokedAt: Not(IsNull()) } })
export class UserSession extends LysEntity {
  @Column() userId!: string;
  @ManyToOne(() => User) user!: Relation<User>;
  /** Goes up with each refresh, which spends the previous refresh token. */
  @Column({ default: 0 }) generation!: number;
  @Column({ type: 'timestamp' }) refreshedAt!: Date;
  @Column({ type: 'timestamp' }) expiresAt!: Date;
  @Column({ type: 'timestamp', nullable: true }) revokedAt!: Date | null;
  /** How its user proved themselves. Null in a session that 0.1 opened. */
  @FieldRule(BY_THE_GATE) @Column({ type: 'varchar', length: 120, nullable: true }) method!: string | null;
  @FieldRule(BY_THE_GATE) @Column({ type: 'varchar', length: 40, nullable: true }) secondFactor!:
    string | null;
  /** Null stands for `createdAt`. */
  @FieldRule(BY_THE_GATE) @Column({ type: 'timestamp', nullable: true }) provedAt!: Date | null;
  /** The client whose own provider vouched for the user. The session acts nowhere else. */
  @FieldRule(BY_THE_GATE) @Column({ type: 'uuid', nullable: true }) confinedTo!: string | null;
  /** As of the last refresh, to help its user recognize it. */
  @Column({ type: 'varchar', nullable: true }) userAgent!: string | null;
  @Column({ type: 'varchar', length: 64, nullable: true }) ipAddress!: string | null;
}
