import { LysEntity, RowAccess, RowRule, SUPER_USER } from '@lys/core';
import { User } from '@lys/user-auth';
import { Column, Entity, ManyToOne, type Relation, Unique } from 'typeorm';
import { Role } from '../role/role.entity.js';

/** A role held outside any client. Its webservices reach every client's rows. */
@Entity('user_role')
@Unique(['userId', 'roleId'])
@RowAccess({ owner: 'userId' })
@RowRule(['create', 'update'], SUPER_USER)
export class UserRole extends LysEntity {
  @Column() userId!: string;
  @ManyToOne(() => User) user!: Relation<User>;
  @Column() roleId!: string;
  @ManyToOne(() => Role) role!: Relation<Role>;
}
