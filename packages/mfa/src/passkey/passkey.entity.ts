import { GivesWay, LysEntity, NOBODY, RowAccess, RowRule } from '@lys/core';
import { User } from '@lys/user-auth';
import { Column, Entity, ManyToOne, type Relation } from 'typeorm';

/** The public half of a WebAuthn credential. */
@Entity('lys_passkey')
@RowAccess({ owner: 'userId', globallyUnique: ['credentialDigest'] })
@RowRule(['create', 'update', 'delete'], NOBODY)
@GivesWay()
export class Passkey extends LysEntity {
  @Column() userId!: string;
  @ManyToOne(() => User) user!: Relation<User>;
  @Column({ length: 100 }) name!: string;
  /** In base64url, as the key is. It can be too long for an index, which its SHA-256 is not. */
  @Column({ type: 'text' }) credentialId!: string;
  @Column({ length: 64, unique: true }) credentialDigest!: string;
  @Column({ type: 'text' }) publicKey!: string;
  /** One that fails to grow gives a cloned authenticator away. Synced passkeys leave it at zero. */
  @Column({ type: 'bigint' }) counter!: number;
  @Column({ type: 'json' }) transports!: string[];
  /** Set if only this client's provider vouched for whoever added it. Alone, it signs in to that client only. */
  @Column({ type: 'uuid', nullable: true }) confinedTo!: string | null;
  @Column() isBackedUp!: boolean;
  @Column({ type: 'timestamp', nullable: true }) lastUsedAt!: Date | null;
}
