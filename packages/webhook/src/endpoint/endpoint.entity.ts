import { GivesWay, LysEntity, NOBODY, RowAccess, RowRule, type SessionReference, SealedFor } from '@lys/core';
import { Client } from '@lys/organization';
import { Column, Entity, ManyToOne, type Relation } from 'typeorm';

export const SEALED_AS = 'lys-webhook';

/** A URL of a client's, and the events that it gets. */
@Entity('lys_webhook_endpoint')
@RowAccess({ organization: 'clientId' })
@RowRule(['create', 'update', 'delete'], NOBODY)
@GivesWay()
export class WebhookEndpoint extends LysEntity {
  @Column() clientId!: string;
  @ManyToOne(() => Client) client!: Relation<Client>;
  @Column({ type: 'text' }) url!: string;
  @Column({ type: 'json' }) eventTypes!: string[];
  /** Whoever last said where it leads. Payloads are read with their rights, or with those of the key that they used. */
  @Column({ type: 'uuid' }) subscriberId!: string;
  @Column() subscriberSession!: string;
  @SealedFor(SEALED_AS) @Column({ type: 'text', select: false }) sealedSecrets!: string;
  /** Since its last success. */
  @Column({ type: 'timestamp', nullable: true }) failingSince!: Date | null;
  @Column({ type: 'timestamp', nullable: true }) pausedAt!: Date | null;
  @Column({ type: 'text', nullable: true }) pauseReason!: string | null;
}

export function subscriberOf({
  subscriberId,
  subscriberSession,
  clientId,
}: WebhookEndpoint): SessionReference {
  return { userId: subscriberId, sessionId: subscriberSession, clientId };
}

/** What notices show of a URL, since the rest may be a secret. */
export const hostOf = (url: string): string => URL.parse(url)?.host ?? '';
