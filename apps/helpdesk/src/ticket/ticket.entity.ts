import {
  ANYONE,
  anyOf,
  CALLER,
  DecimalColumn,
  FieldRule,
  holds,
  KeepsHistory,
  LysEntity,
  RowAccess,
  RowRule,
  SoftReference,
  SortIndex,
  WordIndex,
} from '@lys/core';
import { User } from '@lys/user-auth';
import {
  Check,
  Column,
  DeleteDateColumn,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  type Relation,
  Unique,
  VersionColumn,
} from 'typeorm';
import { Note } from '../note/note.entity.js';
import { SEE_ALL_TICKETS, SEE_COSTS, SET_COSTS } from '../rights.js';
import { Tag } from '../tag/tag.entity.js';
import { Team } from '../team/team.entity.js';

export enum TicketStatus {
  DRAFT = 'DRAFT',
  OPEN = 'OPEN',
  CLOSED = 'CLOSED',
}

export enum TicketPriority {
  LOW = 'LOW',
  NORMAL = 'NORMAL',
  URGENT = 'URGENT',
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
@Unique(['clientId', 'number'])
@Check('cost >= 0')
@SortIndex({ priority: 'desc', subject: 'asc' })
@KeepsHistory()
export class Ticket extends LysEntity {
  @SoftReference('client') clientId!: string;
  @Column() number!: number;
  @WordIndex() @Column() subject!: string;
  @Column({ type: 'varchar', length: 10, enum: TicketStatus, default: TicketStatus.OPEN })
  status!: TicketStatus;
  @Column({ type: 'varchar', length: 10, enum: TicketPriority, default: TicketPriority.NORMAL })
  priority!: TicketPriority;
  @Column() teamId!: string;
  @ManyToOne(() => Team) team!: Relation<Team>;
  @Column({ type: 'uuid', nullable: true }) assigneeId!: string | null;
  @ManyToOne(() => User) assignee!: Relation<User> | null;
  @ManyToMany(() => Tag, 'tickets') @JoinTable({ name: 'ticket_tag' }) tags!: Relation<Tag>[];
  @OneToMany(() => Note, 'ticket') notes!: Relation<Note>[];

  @FieldRule({ read: holds(SEE_COSTS), write: holds(SET_COSTS) })
  @DecimalColumn(10, 2, { nullable: true })
  cost!: string | null;

  @VersionColumn() version!: number;
  @DeleteDateColumn() deletedAt!: Date | null;
}
