import { FieldRule, LysEntity, ParametricEntity, RowAccess, RowRule, SUPER_USER } from '@lys/core';
import { Column, Entity, ManyToOne, type Relation, Unique } from 'typeorm';

/** A named set of webservices and rights. A disabled role grants nothing. */
@Entity('role')
export class Role extends ParametricEntity {
  /** For the operator's own staff: it is never given, and grants nothing, inside a client. */
  @FieldRule({ write: SUPER_USER }) @Column({ default: false }) supervisorOnly!: boolean;
  @FieldRule({ write: SUPER_USER }) override enabled!: boolean;
}

/** One webservice that a role grants. */
@Entity('role_webservice')
@Unique(['roleId', 'webserviceCode'])
@RowAccess('shared')
@RowRule(['create', 'update'], SUPER_USER)
export class RoleWebservice extends LysEntity {
  @Column() roleId!: string;
  @ManyToOne(() => Role) role!: Relation<Role>;
  @Column({ length: 100 }) webserviceCode!: string;
}
