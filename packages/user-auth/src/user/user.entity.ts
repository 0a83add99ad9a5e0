import { Language } from '@lys/base';
import {
  FieldRule,
  InheritVisibility,
  LysEntity,
  ParametricEntity,
  RowAccess,
  RowRule,
  STAFF,
  SUPER_USER,
} from '@lys/core';
import { Column, Entity, JoinColumn, ManyToOne, OneToOne, type Relation } from 'typeorm';

@Entity('user_status')
export class UserStatus extends ParametricEntity {}

@Entity('gender')
export class Gender extends ParametricEntity {}

/** An account. Its address and its private data are rows of their own. */
@Entity('user')
@RowAccess({ owner: 'id' })
export class User extends LysEntity {
  /** Null for a user who cannot sign in with a password. */
  @FieldRule({ write: SUPER_USER }) @Column({ type: 'varchar', nullable: true }) passwordHash!: string | null;
  @FieldRule({ write: SUPER_USER }) @Column({ default: false }) isSuperUser!: boolean;
  /** Only an `ENABLED` user can sign in. */
  @FieldRule({ write: STAFF }) @Column({ default: 'ENABLED' }) statusId!: string;
  @ManyToOne(() => UserStatus) status!: Relation<UserStatus>;
  @Column({ default: 'en' }) languageId!: string;
  @ManyToOne(() => Language) language!: Relation<Language>;

  @OneToOne(() => UserEmailAddress, 'user')
  @InheritVisibility()
  emailAddress!: Relation<UserEmailAddress>;

  @OneToOne(() => UserPrivateData, 'user')
  @InheritVisibility()
  privateData!: Relation<UserPrivateData>;
}

/** A user's address, and whether it is verified. */
@Entity('user_email_address')
@RowAccess({ via: 'user', globallyUnique: ['address'] })
@RowRule(['create', 'update', 'delete'], SUPER_USER)
export class UserEmailAddress extends LysEntity {
  @Column() userId!: string;
  @OneToOne(() => User) @JoinColumn() user!: Relation<User>;
  /** Trimmed and in lower case. */
  @Column({ unique: true }) address!: string;
  @Column({ type: 'timestamp', nullable: true }) validatedAt!: Date | null;
  @Column({ type: 'timestamp', nullable: true }) lastValidationRequestAt!: Date | null;
}

/** What anonymization erases about a user, beside their address. */
@Entity('user_private_data')
@RowAccess({ via: 'user' })
export class UserPrivateData extends LysEntity {
  @Column() userId!: string;
  @OneToOne(() => User) @JoinColumn() user!: Relation<User>;
  @Column({ type: 'varchar', nullable: true }) firstName!: string | null;
  @Column({ type: 'varchar', nullable: true }) lastName!: string | null;
  @Column({ type: 'varchar', nullable: true }) genderId!: string | null;
  @ManyToOne(() => Gender) gender!: Relation<Gender> | null;
  @FieldRule({ write: SUPER_USER }) @Column({ type: 'timestamp', nullable: true }) anonymizedAt!: Date | null;
}
