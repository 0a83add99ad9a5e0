import { GivesWay, LysEntity, NOBODY, RowAccess, RowRule, type SessionReference } from '@lys/core';
import { Client } from '@lys/organization';
import { Column, Entity, ManyToOne, type Relation } from 'typeorm';

export const OUTCOMES = ['ACCEPTED', 'DECLINED', 'REVOKED'] as const;
export type Outcome = (typeof OUTCOMES)[number];

/** An offer of a place in a client, made to an address. It creates no account, and reserves nothing. */
@Entity('lys_invitation')
@RowAccess({ organization: 'clientId', globallyUnique: ['tokenHash'] })
@RowRule(['create', 'update', 'delete'], NOBODY)
@GivesWay()
export class Invitation extends LysEntity {
  @Column() clientId!: string;
  @ManyToOne(() => Client) client!: Relation<Client>;
  @Column() email!: string;
  @Column({ type: 'json' }) roleCodes!: string[];
  /** Null until it is answered or revoked. */
  @Column({ type: 'varchar', length: 10, nullable: true, enum: OUTCOMES }) outcome!: Outcome | null;
  @Column() expiresAt!: Date;
  /** @internal */
  @Column({ length: 64, unique: true, select: false }) tokenHash!: string;
  @Column({ type: 'uuid' }) senderId!: string;
  /** @internal Their rights are asked again when it is accepted. */
  @Column({ type: 'json', select: false }) sender!: SessionReference;
}
