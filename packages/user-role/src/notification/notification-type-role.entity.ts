import { LysEntity, RowAccess } from '@lys/core';
import { NotificationType } from '@lys/user-auth';
import { Column, Entity, ManyToOne, type Relation, Unique } from 'typeorm';
import { Role } from '../role/role.entity.js';

/** Those who hold the role are told of events of the type. */
@Entity('notification_type_role')
@Unique(['typeId', 'roleId'])
@RowAccess('restricted')
export class NotificationTypeRole extends LysEntity {
  @Column() typeId!: string;
  @ManyToOne(() => NotificationType) type!: Relation<NotificationType>;
  @Column() roleId!: string;
  @ManyToOne(() => Role) role!: Relation<Role>;
}
