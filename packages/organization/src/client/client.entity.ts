import { FieldRule, LysEntity, RowAccess, SUPER_USER } from '@lys/core';
import { User } from '@lys/user-auth';
import { Column, Entity, ManyToOne, type Relation } from 'typeorm';

/** A tenant. */
@Entity('client')
@RowAccess({ organization: 'id' })
export class Client extends LysEntity {
  @Column() name!: string;
  /** The owner has every `ORGANIZATION_ROLE` webservice in the client. */
  @FieldRule({ write: SUPER_USER }) @Column() ownerId!: string;
  @ManyToOne(() => User) owner!: Relation<User>;
}
