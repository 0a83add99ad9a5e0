import { GivesWay, LysEntity, NOBODY, RowAccess, RowRule } from '@lys/core';
import { Column, Entity } from 'typeorm';

/** One attempt to sign in, for its user to look back on. */
@Entity('lys_sign_in')
@RowAccess({ owner: 'userId' })
@RowRule(['create', 'update', 'delete'], NOBODY)
@GivesWay()
export class SignIn extends LysEntity {
  /** Null if the address has no account. It is no reference, whose check would take time for an account only. */
  @Column({ type: 'uuid', nullable: true }) userId!: string | null;
  @Column({ type: 'varchar', length: 20 }) outcome!: 'SUCCEEDED' | 'WRONG_PASSWORD' | 'WRONG_CODE';
  @Column({ length: 120 }) method!: string;
  @Column({ type: 'varchar', length: 40, nullable: true }) secondFactor!: string | null;
  @Column({ type: 'varchar', nullable: true }) userAgent!: string | null;
  @Column({ type: 'varchar', length: 64, nullable: true }) ipAddress!: string | null;
}
