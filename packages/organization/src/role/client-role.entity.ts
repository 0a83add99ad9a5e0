import { GivesWay, InheritVisibility, LysEntity, RowAccess, RowRule, SUPER_USER } from '@lys/core';
import { Column, Entity, ManyToOne, type Relation, Unique } from 'typeorm';
import { Client } from '../client/client.entity.js';
import { Membership } from '../membership/membership.entity.js';

/** A role that one client has made for itself. Its id is its code. */
@Entity('lys_client_role')
@Unique(['clientId', 'name'])
@RowAccess({ organization: 'clientId' })
@RowRule(['create', 'update', 'delete'], SUPER_USER)
@GivesWay()
export class ClientRole extends LysEntity {
  @Column() clientId!: string;
  @ManyToOne(() => Client) client!: Relation<Client>;
  @Column({ length: 100 }) name!: string;
  /** Of webservices and rights. */
  @Column({ type: 'json' }) webserviceCodes!: string[];
}

@Entity('lys_client_role_holder')
@Unique(['membershipId', 'roleId'])
@RowAccess({ via: 'membership', changesParent: false })
@RowRule(['create', 'update', 'delete'], SUPER_USER)
@GivesWay()
export class ClientRoleHolder extends LysEntity {
  @Column() membershipId!: string;
  @ManyToOne(() => Membership) membership!: Relation<Membership>;
  @Column() roleId!: string;
  @ManyToOne(() => ClientRole) @InheritVisibility() role!: Relation<ClientRole>;
}
