import { GivesWay, LysEntity, NOBODY, RowAccess, RowRule } from '@lys/core';
import { User } from '@lys/user-auth';
import { Column, Entity, ManyToOne, type Relation, Unique } from 'typeorm';

/** An identity at a provider, which signs in as a user. */
@Entity('lys_sso_link')
@Unique(['userId', 'provider'])
@RowAccess({ owner: 'userId', globallyUnique: ['identityDigest'] })
@RowRule(['create', 'update', 'delete'], NOBODY)
@GivesWay()
export class UserSsoLink extends LysEntity {
  @Column() userId!: string;
  @ManyToOne(() => User) user!: Relation<User>;
  @Column({ length: 50 }) provider!: string;
  @Column({ type: 'text' }) issuer!: string;
  @Column() externalId!: string;
  /** Of the issuer and the external id. A sign-in finds the link by this alone. */
  @Column({ length: 64, unique: true }) identityDigest!: string;
  @Column() externalEmail!: string;
  /** It was made before anyone had shown that the account's address is theirs. */
  @Column() isProvisional!: boolean;
  @Column() linkedAt!: Date;
}
