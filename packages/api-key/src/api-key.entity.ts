import { GivesWay, LysEntity, NOBODY, RowAccess, RowRule } from '@lys/core';
import { Client } from '@lys/organization';
import { User } from '@lys/user-auth';
import { Column, Entity, ManyToOne, type Relation } from 'typeorm';

/** Lets a program do, in one client, a part of what its maker may do there. */
@Entity('lys_api_key')
@RowAccess({ organization: 'clientId', globallyUnique: ['keyHash'] })
@RowRule(['create', 'update', 'delete'], NOBODY)
@GivesWay()
export class ApiKey extends LysEntity {
  @Column() clientId!: string;
  @ManyToOne(() => Client) client!: Relation<Client>;
  @Column() makerId!: string;
  @ManyToOne(() => User) maker!: Relation<User>;
  @Column({ length: 100 }) name!: string;
  /** Its prefix and its last four characters, to tell it by. */
  @Column({ length: 40 }) hint!: string;
  /** @internal */
  @Column({ length: 64, unique: true, select: false }) keyHash!: string;
  /** Of webservices and rights. */
  @Column({ type: 'json' }) webserviceCodes!: string[];
  @Column({ type: 'timestamp', nullable: true }) expiresAt!: Date | null;
  /** To the minute. */
  @Column({ type: 'timestamp', nullable: true }) lastUsedAt!: Date | null;
}
