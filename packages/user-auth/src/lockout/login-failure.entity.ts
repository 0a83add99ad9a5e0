import { LysEntity, RowAccess } from '@lys/core';
import { Column, Entity } from 'typeorm';

/** Failed logins at one address, whether or not it has an account, so that a lock reveals none. */
@Entity('login_failure')
@RowAccess('restricted')
export class LoginFailure extends LysEntity {
  /** Not the address itself: people type passwords in that field too. */
  @Column({ length: 64, unique: true }) fingerprint!: string;
  @Column() failures!: number;
  @Column({ type: 'timestamp' }) lastFailureAt!: Date;
}
