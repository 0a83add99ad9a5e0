import { LysEntity, RowAccess, SoftReference } from '@lys/core';
import { Column, Entity, ManyToOne, type Relation } from 'typeorm';

@Entity('ai_conversation')
@RowAccess({ owner: 'userId', madeIn: 'clientId' })
export class AiConversation extends LysEntity {
  @SoftReference('user') userId!: string;
  /** The client that its user acted in, whose rows its answers may quote. */
  @Column({ type: 'uuid', nullable: true }) clientId!: string | null;
  /** The beginning of its first message. */
  @Column() title!: string;
}

/** A question with its answer. It is written whole, so no history has half of one. */
@Entity('ai_turn')
@RowAccess({ via: 'conversation' })
export class AiTurn extends LysEntity {
  @Column({ type: 'uuid' }) conversationId!: string;
  @ManyToOne(() => AiConversation) conversation!: Relation<AiConversation>;
  @Column({ type: 'text' }) question!: string;
  @Column({ type: 'text' }) answer!: string;
  /** `Round[]` as JSON text, which unlike a JSON column holds any character. */
  @Column({ type: 'text' }) rounds!: string;
  @Column({ default: false }) interrupted!: boolean;
}
