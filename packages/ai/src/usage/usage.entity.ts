import { LysEntity, RowAccess, RowRule, SoftReference, STAFF } from '@lys/core';
import { Column, Entity } from 'typeorm';

/** The tokens of one call to a model. */
@Entity('ai_usage')
@RowAccess({ organization: 'clientId', owner: 'userId' })
@RowRule(['create', 'update', 'delete'], STAFF)
export class AiUsage extends LysEntity {
  @SoftReference('user', { nullable: true }) userId!: string | null;
  @SoftReference('client', { nullable: true }) clientId!: string | null;
  @Column({ length: 50 }) purpose!: string;
  @Column() model!: string;
  @Column() inputTokens!: number;
  @Column() outputTokens!: number;
  /** True when the provider gave no count, as when its stream broke. */
  @Column({ default: false }) estimated!: boolean;
}
