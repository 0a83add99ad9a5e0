import { LysEntity, ParametricEntity, RowAccess } from '@lys/core';
import { Column, Entity, ManyToOne, type Relation } from 'typeorm';
import { User } from '../user/user.entity.js';

export const LOG_TYPES = ['STATUS_CHANGE', 'ANONYMIZATION', 'OBSERVATION', 'SECOND_FACTOR_RESET'] as const;

@Entity('user_audit_log_type')
export class UserAuditLogType extends ParametricEntity {}

/** Something done to a user, or noted about them. It belongs to its author. */
@Entity('user_audit_log')
@RowAccess({ owner: 'authorUserId' })
export class UserAuditLog extends LysEntity {
  @Column() targetUserId!: string;
  @ManyToOne(() => User) targetUser!: Relation<User>;
  /** Null when no user did it. */
  @Column({ type: 'uuid', nullable: true }) authorUserId!: string | null;
  @ManyToOne(() => User) authorUser!: Relation<User> | null;
  @Column() logTypeId!: string;
  @ManyToOne(() => UserAuditLogType) logType!: Relation<UserAuditLogType>;
  @Column({ type: 'text' }) message!: string;
  @Column({ type: 'timestamp', nullable: true }) deletedAt!: Date | null;
}
