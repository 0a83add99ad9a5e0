import { LysEntity, RowAccess, SoftReference } from '@lys/core';
import { Column, Entity } from 'typeorm';

/** One message, and what has become of it. */
@Entity('emailing')
@RowAccess('restricted')
export class Emailing extends LysEntity {
  @Column({ length: 100 }) typeId!: string;
  @Column() address!: string;
  @SoftReference('user', { nullable: true, external: true }) userId!: string | null;
  /** The client that it is about, with which it is purged. */
  @Column({ type: 'uuid', nullable: true }) clientId?: string | null;
  /** `ERROR` has been given up: its recipient was refused, or it grew too old. */
  @Column({ type: 'varchar', length: 20, enum: ['PENDING', 'SENT', 'ERROR'], default: 'PENDING' })
  statusId!: 'PENDING' | 'SENT' | 'ERROR';
  @Column({ default: 0 }) attempts!: number;
  @Column({ type: 'timestamp', nullable: true }) sentAt!: Date | null;
  @Column({ type: 'text', nullable: true }) lastError!: string | null;
  /** Encrypted, since a link in it may open an account, and dropped once it is delivered. */
  @Column({ type: 'text', nullable: true }) sealedContent!: string | null;
}
