import { LysEntity, RowAccess, RowRule, SUPER_USER } from '@lys/core';
import { Column, Entity, ManyToOne, type Relation } from 'typeorm';
import { User } from '../user/user.entity.js';

const MINUTE = 60_000;

/** How long each type of token lasts, and the front end's page that takes it. */
export const TOKEN_KINDS = {
  password_reset: { lifetimeMs: 30 * MINUTE, path: '/reset-password' },
  email_verification: { lifetimeMs: 24 * 60 * MINUTE, path: '/verify-email' },
  activation: { lifetimeMs: 7 * 24 * 60 * MINUTE, path: '/activate' },
  email_change: { lifetimeMs: 24 * 60 * MINUTE, path: '/confirm-email' },
  email_change_undo: { lifetimeMs: 7 * 24 * 60 * MINUTE, path: '/undo-email-change' },
} as const;

export type TokenType = keyof typeof TOKEN_KINDS;

@Entity('user_one_time_token')
@RowAccess('restricted')
@RowRule(['create', 'update'], SUPER_USER)
export class UserOneTimeToken extends LysEntity {
  @Column() userId!: string;
  @ManyToOne(() => User) user!: Relation<User>;
  @Column({ type: 'varchar', length: 30 }) typeId!: TokenType;
  @Column({ type: 'varchar', length: 30, default: 'pending' }) statusId!: 'pending' | 'used' | 'revoked';
  /** The user who had it sent, unless they reach every row. */
  @Column({ type: 'uuid', nullable: true }) senderId!: string | null;
  /** SHA-256 of the token, which is 256 random bits and is stored nowhere. */
  @Column({ length: 64, unique: true }) digest!: string;
  /** The address that the account gets when the token is spent. */
  @Column({ type: 'varchar', nullable: true }) address!: string | null;
  @Column({ type: 'timestamp' }) expiresAt!: Date;
  @Column({ type: 'timestamp', nullable: true }) usedAt!: Date | null;
}
