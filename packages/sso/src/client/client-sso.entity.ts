import { GivesWay, LysEntity, NOBODY, RowAccess, RowRule, SealedFor } from '@lys/core';
import { Client } from '@lys/organization';
import { Column, Entity, ManyToOne, type Relation, Unique } from 'typeorm';

export const SEALED_AS = 'lys-sso';

/** A client's own OpenID Connect provider. */
@Entity('lys_client_sso_provider')
@RowAccess({ organization: 'clientId' })
@RowRule(['create', 'update', 'delete'], NOBODY)
@GivesWay()
export class ClientSsoProvider extends LysEntity {
  @Column({ unique: true }) clientId!: string;
  @ManyToOne(() => Client) client!: Relation<Client>;
  @Column({ length: 100 }) name!: string;
  @Column({ type: 'text' }) issuer!: string;
  @Column() oidcClientId!: string;
  @SealedFor(SEALED_AS) @Column({ type: 'text', select: false }) sealedSecret!: string;
  @Column({ type: 'json' }) defaultRoleCodes!: string[];
  /** An address counts as verified even if the provider sends no `email_verified`. */
  @Column() trustsAddresses!: boolean;
}

/** A domain whose addresses a client says are its people's. */
@Entity('lys_client_sso_domain')
@Unique(['clientId', 'name'])
@RowAccess({ organization: 'clientId', globallyUnique: ['provedName'] })
@RowRule(['create', 'update', 'delete'], NOBODY)
@GivesWay()
export class ClientSsoDomain extends LysEntity {
  @Column() clientId!: string;
  @ManyToOne(() => Client) client!: Relation<Client>;
  @Column() name!: string;
  /** What its TXT record must say. */
  @Column({ length: 64 }) recordValue!: string;
  /** The name again, once it is proved. Any client may ask for a domain, and only one holds it. */
  @Column({ type: 'varchar', nullable: true, unique: true }) provedName!: string | null;
  @Column({ type: 'timestamp', nullable: true }) verifiedAt!: Date | null;
}

/** Someone whom a client has removed, and whom its provider therefore does not bring back. */
@Entity('lys_client_sso_removal')
@Unique(['clientId', 'addressDigest'])
@RowAccess({ organization: 'clientId' })
@RowRule(['create', 'update', 'delete'], NOBODY)
@GivesWay()
export class ClientSsoRemoval extends LysEntity {
  @Column() clientId!: string;
  @ManyToOne(() => Client) client!: Relation<Client>;
  /** Not the address itself, since the row outlasts the account. */
  @Column({ length: 64 }) addressDigest!: string;
}
