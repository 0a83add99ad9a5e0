import { anyOf, CALLER, holds, LysEntity, RowAccess, RowRule, SoftReference, WordIndex } from '@lys/core';
import { Column, Entity, Index, ManyToOne, type Relation } from 'typeorm';
import { READ_PRIVATE_NOTES } from '../rights.js';
import { Ticket } from '../ticket/ticket.entity.js';

/** Whoever may not read a ticket reads none of its notes. */
@Entity('note')
@RowAccess({ via: 'ticket', owner: 'authorId', ownerReadsAfterLeaving: false })
@RowRule('read', anyOf({ isPrivate: false }, { authorId: CALLER }, holds(READ_PRIVATE_NOTES)))
@RowRule(['create', 'update', 'delete'], { authorId: CALLER })
@Index(['ticketId', 'id'])
export class Note extends LysEntity {
  @Column() ticketId!: string;
  @ManyToOne(() => Ticket, { onDelete: 'CASCADE' }) ticket!: Relation<Ticket>;
  @SoftReference('user') authorId!: string;
  @WordIndex() @Column({ type: 'text' }) text!: string;
  @Column({ default: false }) isPrivate!: boolean;
}
