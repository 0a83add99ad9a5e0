import { GivesWay, LysEntity, NOBODY, RowAccess, RowRule, SoftReference } from '@lys/core';
import { Column, Entity } from 'typeorm';

export const ACTOR_KINDS = ['USER', 'KEY', 'STAFF', 'SYSTEM'] as const;

/** One thing that happened in a client. Nobody changes or deletes it, not even a super user. */
@Entity('lys_audit_event')
@RowAccess({ organization: 'clientId' })
@RowRule(['create', 'update', 'delete'], NOBODY)
@GivesWay()
export class AuditEvent extends LysEntity {
  @SoftReference('client') clientId!: string;
  /** Such as `member.removed`. */
  @Column({ length: 100 }) type!: string;
  @Column({ type: 'varchar', length: 10, enum: ACTOR_KINDS }) actorKind!: (typeof ACTOR_KINDS)[number];
  /** The user who did it, or who made the key that did. */
  @Column({ type: 'uuid', nullable: true }) actorId!: string | null;
  /** Addresses are copied, since their users may leave the client. Those of staff are not shown. */
  @Column({ type: 'varchar', nullable: true }) actorEmail!: string | null;
  /** The key's id, after the name of its kind. */
  @Column({ type: 'varchar', nullable: true }) via!: string | null;
  @Column({ type: 'varchar', length: 64, nullable: true }) ipAddress!: string | null;
  /** The member that it is about. */
  @Column({ type: 'uuid', nullable: true }) userId!: string | null;
  @Column({ type: 'varchar', nullable: true }) userEmail!: string | null;
  /** Its details, as text, so that a search and an anonymization can read them. */
  @Column({ type: 'text' }) json!: string;
  @Column({ length: 128 }) requestId!: string;
}
