import { LysEntity, RowAccess, SoftReference } from '@lys/core';
import { Column, Entity } from 'typeorm';

/** An unexpected error. */
@Entity('log')
@RowAccess('restricted')
export class Log extends LysEntity {
  @Column({ type: 'text' }) message!: string;
  @Column({ length: 1000 }) fileName!: string;
  @Column() line!: number;
  @Column({ type: 'text' }) traceback!: string;
  @Column({ length: 128 }) requestId!: string;
  @SoftReference('user', { nullable: true, external: true }) userId!: string | null;
  /** The request's id, the operation's name and the failing field. Never its variables. */
  @Column({ type: 'json' }) context!: Record<string, string | null>;
}
