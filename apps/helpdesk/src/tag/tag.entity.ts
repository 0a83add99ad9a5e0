import { LysEntity, RowAccess, SoftReference } from '@lys/core';
import { Column, Entity, ManyToMany, type Relation, Unique } from 'typeorm';
import { Ticket } from '../ticket/ticket.entity.js';

@Entity('tag')
@Unique(['clientId', 'name'])
@RowAccess({ organization: 'clientId' })
export class Tag extends LysEntity {
  @SoftReference('client') clientId!: string;
  @Column({ length: 40 }) name!: string;
  @ManyToMany(() => Ticket, 'tags') tickets!: Relation<Ticket>[];
}
