import {
  ANYONE,
  anyOf,
  CALLER,
  DecimalColumn,
  FieldRule,
  holds,
  LysEntity,
  RowAccess,
  RowRule,
  SoftReference,
} from '@lys/core';
import { Column, Entity, ManyToOne, OneToMany, type Relation } from 'typeorm';
import { Note } from '../note/note.entity.js';
import { SEE_ALL_TICKETS, SEE_COSTS, SET_COSTS } from '../rights.js';
import { Team } from '../team/team.entity.js';

export enum TicketStatus {
  DRAFT = 'DRAFT',
  OPEN = 'OPEN',
  CLOSED = 'CLOSED',
}

@Entity('ticket')
@RowAccess({ organization: 'clientId' })
@RowRule(
  'read',
  anyOf(holds(SEE_ALL_TICKETS), { assigneeId: CALLER }, { team: { members: { userId: CALLER } } }),
  // An agent may hand a ticket to another team, and lose sight of it.
  { after: ANYONE },
)
@RowRule('delete', { status: TicketStatus.DRAFT })
export class Ticket extends LysEntity {
  @SoftReference('client') clientId!: string;
  @Column() subject!: string;
  @Column({ type: 'varchar', length: 10, enum: TicketStatus, default: TicketStatus.OPEN })
  status!: TicketStatus;
  @Column() teamId!: string;
  @ManyToOne(() => Team) team!: Relation<Team>;
  @SoftReference('user', { nullable: true }) assigneeId!: string | null;
  @OneToMany(() => Note, 'ticket') notes!: Relation<Note>[];

  @FieldRule({ read: holds(SEE_COSTS), write: holds(SET_COSTS) })
  @DecimalColumn(10, 2, { nullable: true })
  cost!: string | null;
}
