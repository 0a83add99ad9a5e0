import { LysEntity, ParametricEntity, RowAccess } from '@lys/core';
import { User } from '@lys/user-auth';
import { Column, Entity, ManyToOne, type Relation, Unique } from 'typeorm';

/** A named set of webservices. A disabled role grants nothing. */
@Entity('role')
export class Role extends ParametricEntity {
  /** For the operator's own staff: it grants nothing inside a client. */
  @Column({ default: false }) supervisorOnly!: boolean;
}

@Entity('role_webservice')
@Unique(['roleId', 'webserviceCode'])
@RowAccess('shared')
export class RoleWebservice extends LysEntity {
  @Column() roleId!: string;
  @ManyToOne(() => Role) role!: Relation<Role>;
  @Column({ length: 100 }) webserviceCode!: string;
}

/** A role held outside any client. Its webservices reach every client's rows. */
@Entity('user_role')
@Unique(['userId', 'roleId'])
@RowAccess({ owner: 'userId' })
export class UserRole extends LysEntity {
  @Column() userId!: string;
  @ManyToOne(() => User) user!: Relation<User>;
  @Column() roleId!: string;
  @ManyToOne(() => Role) role!: Relation<Role>;
}
