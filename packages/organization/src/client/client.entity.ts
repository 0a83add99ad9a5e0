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

  // These are read with each member's grants, and are here so that they cost no statement.
  /** Its members act in it only with a second factor. */
  @FieldRule({ write: SUPER_USER }) @Column({ default: false }) lysRequiresSecondFactor!: boolean;
  /** The only `method` of a session in which its members act in it. */
  @FieldRule({ write: SUPER_USER })
  @Column({ type: 'varchar', length: 120, nullable: true })
  lysSignInMethod!: string | null;
}
