import { GivesWay, LysEntity, RowAccess, SoftReference } from '@lys/core';
import { Column, Entity, Index } from 'typeorm';
import type { Contract } from '../lifecycle/standing.js';

/** What a closed client's contract was to do next, for when the client is restored. */
@Entity('lys_paused_renewal')
@RowAccess('restricted')
@GivesWay()
export class PausedRenewal extends LysEntity {
  @SoftReference('client') @Index({ unique: true }) clientId!: string;
  @Column({ type: 'uuid' }) contractId!: string;
  @Column({ type: 'json', nullable: true }) pending!: Contract['pending'];
}
