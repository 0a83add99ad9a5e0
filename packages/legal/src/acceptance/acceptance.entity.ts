import { GivesWay, LysEntity, NOBODY, RowAccess, RowRule } from '@lys/core';
import { User } from '@lys/user-auth';
import { Column, Entity, ManyToOne, type Relation, Unique } from 'typeorm';
import { LegalDocumentVersion } from '../document/document.entity.js';

/** The proof that someone accepted a version. It outlives their account. */
@Entity('lys_legal_acceptance')
@Unique(['userId', 'versionId'])
@RowAccess({ owner: 'userId' })
@RowRule(['create', 'update', 'delete'], NOBODY)
@GivesWay()
export class LegalDocumentAcceptance extends LysEntity {
  /** Null once the user is anonymized. */
  @Column({ type: 'uuid', nullable: true }) userId!: string | null;
  @ManyToOne(() => User) user!: Relation<User> | null;
  @Column() versionId!: string;
  @ManyToOne(() => LegalDocumentVersion) version!: Relation<LegalDocumentVersion>;
  @Column() acceptedByEmail!: string;
  @Column({ type: 'varchar', nullable: true }) acceptedByName!: string | null;
  /** The IP address, cut to /24 or /48. */
  @Column({ type: 'varchar', length: 64, nullable: true }) network!: string | null;
  @Column({ type: 'varchar', length: 512, nullable: true }) userAgent!: string | null;
  /** Retention counts from then. */
  @Column({ type: 'timestamp', nullable: true }) anonymizedAt!: Date | null;
}
