import { InheritVisibility, LysEntity, RowAccess, RowRule, SUPER_USER } from '@lys/core';
import { User } from '@lys/user-auth';
import { Role } from '@lys/user-role';
import { Column, Entity, ManyToOne, type Relation, Unique } from 'typeorm';
import { Client } from '../client/client.entity.js';

/** A user's place in a client. A user may have several, and a client's owner is a member too. */
@Entity('membership')
@Unique(['userId', 'clientId'])
@RowAccess({ organization: 'clientId', owner: 'userId', enrols: 'user', isMembership: true })
@RowRule(['create', 'update'], SUPER_USER)
export class Membership extends LysEntity {
  @Column() clientId!: string;
  @ManyToOne(() => Client) @InheritVisibility() client!: Relation<Client>;
  @Column() userId!: string;
  @ManyToOne(() => User) user!: Relation<User>;
}

/** A role held inside a client. Its webservices reach that client's rows. */
@Entity('membership_role')
@Unique(['membershipId', 'roleId'])
@RowAccess({ via: 'membership', changesParent: false })
@RowRule(['create', 'update'], SUPER_USER)
export class MembershipRole extends LysEntity {
  @Column() membershipId!: string;
  @ManyToOne(() => Membership) membership!: Relation<Membership>;
  @Column() roleId!: string;
  @ManyToOne(() => Role) role!: Relation<Role>;
}
