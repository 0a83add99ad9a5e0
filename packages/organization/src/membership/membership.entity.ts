import { InheritVisibility, LysEntity, RowAccess, RowRule, SUPER_USER } from '@lys/core';
import { User } from '@lys/user-auth';
import { Role } from '@lys/user-role';
import { Column, Entity, ManyToOne, type Relation, Unique } from 'typeorm';
import { Client } from '../client/client.entity.js';

/** A user's place in a client. A user has one client at most, and its owner is a member too. */
@Entity('membership')
@RowAccess({ organization: 'clientId', owner: 'userId', enrols: 'user', isMembership: true })
@RowRule(['create', 'update'], SUPER_USER)
export class Membership extends LysEntity {
  @Column() clientId!: string;
  @ManyToOne(() => Client) @InheritVisibility() client!: Relation<Client>;
  @Column({ unique: true }) userId!: string;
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
