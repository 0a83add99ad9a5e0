import {
  anyOf,
  DecimalColumn,
  FieldRule,
  holds,
  KeepsHistory,
  LysEntity,
  NOBODY,
  ParametricEntity,
  Right,
  RowAccess,
  RowRule,
  SoftReference,
  SortIndex,
  WordIndex,
} from '@lys/core';
import {
  AfterLoad,
  BeforeInsert,
  BeforeUpdate,
  Check,
  Column,
  DeleteDateColumn,
  Entity,
  Index,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  type Relation,
  Unique,
  VersionColumn,
} from 'typeorm';

// A library whose entities have each of TypeORM's habits, and rules at each place where a list could leak.

export const SEE_SECRETS = new Right('see_secrets', 'Sees what is secret');
export const GENRES = ['NOVEL', 'ESSAY', 'COMIC'];

@Entity('author')
@RowAccess({ organization: 'clientId' })
@RowRule('read', anyOf({ isSecret: false }, holds(SEE_SECRETS)))
export class Author extends LysEntity {
  @SoftReference('client') clientId!: string;
  @Column() name!: string;
  @Column({ default: false }) isSecret!: boolean;
  @FieldRule({ read: holds(SEE_SECRETS) }) @Column({ type: 'integer', nullable: true }) age!: number | null;
  @OneToMany(() => Book, 'author') books!: Relation<Book>[];
  @DeleteDateColumn() deletedAt!: Date | null;
}

@Entity('topic')
@RowAccess({ organization: 'clientId' })
@RowRule('read', anyOf({ isSecret: false }, holds(SEE_SECRETS)))
export class Topic extends LysEntity {
  @SoftReference('client') clientId!: string;
  @Column() name!: string;
  @Column({ default: false }) isSecret!: boolean;
  @ManyToMany(() => Book, (book) => book.topics) books!: Relation<Book>[];
  @DeleteDateColumn() deletedAt!: Date | null;
}

@Entity('format')
export class Format extends ParametricEntity {}

@Entity('book')
@RowAccess({ organization: 'clientId' })
@RowRule('delete', { isLocked: false })
@RowRule('update', { isLocked: false }, { after: anyOf({ isLocked: true }, { isLocked: false }) })
@Unique(['clientId', 'isbn'])
@SortIndex({ genre: 'desc', title: 'asc' })
@SortIndex({ title: 'asc' })
@SortIndex({ pages: 'asc' })
@KeepsHistory({ ignore: ['views'] })
export class Book extends LysEntity {
  @SoftReference('client') clientId!: string;
  @WordIndex() @Column() title!: string;
  @Column({ type: 'varchar', nullable: true }) isbn!: string | null;
  @Column({ type: 'enum', enum: GENRES, default: 'NOVEL' }) genre!: string;
  @Column({ type: 'integer', nullable: true }) pages!: number | null;
  @Column({ default: 0 }) views!: number;
  @Column({ default: false }) isLocked!: boolean;
  @Column({ type: 'date', nullable: true }) publishedOn!: string | null;
  @Column({ type: 'timestamp', nullable: true }) lentAt!: Date | null;
  @Column({ type: 'varchar', nullable: true }) accessToken!: string | null;
  @FieldRule({ read: anyOf(holds(SEE_SECRETS), { genre: 'COMIC' }) })
  @DecimalColumn(8, 2, { nullable: true })
  price!: string | null;
  @Column({ type: 'uuid', nullable: true }) authorId!: string | null;
  @ManyToOne(() => Author) author!: Relation<Author> | null;
  @ManyToMany(() => Topic, (topic) => topic.books) @JoinTable() topics!: Relation<Topic>[];
  @ManyToMany(() => Format) @JoinTable({ name: 'book_format' }) formats!: Relation<Format>[];
  @OneToMany(() => Review, 'book') reviews!: Relation<Review>[];
  @VersionColumn() version!: number;
  @DeleteDateColumn() deletedAt!: Date | null;
}

@Entity('review')
@RowAccess({ via: 'book' })
@RowRule('read', anyOf({ isSecret: false }, holds(SEE_SECRETS)))
export class Review extends LysEntity {
  @Column() bookId!: string;
  @ManyToOne(() => Book, { onDelete: 'CASCADE' }) book!: Relation<Book>;
  @WordIndex() @Column({ type: 'text', default: '' }) text!: string;
  @Column({ type: 'integer', nullable: true }) stars!: number | null;
  @Column({ default: false }) isSecret!: boolean;
}

export class Address {
  @Column({ type: 'varchar', nullable: true }) city!: string | null;
  @Column({ type: 'varchar', nullable: true }) postalCode!: string | null;

  @BeforeInsert() @BeforeUpdate() tidy() {
    this.postalCode &&= this.postalCode.replaceAll(' ', '');
  }
}

const inCents = {
  to: (euros) => (euros === null ? null : Math.round(euros * 100)),
  from: (cents) => (cents === null ? null : cents / 100),
};

@Entity('reader')
@RowAccess({ organization: 'clientId' })
@Check('"paid" + "owed" = "billed" AND owed <= 100.50')
@Check('short_names', `LENGTH("name") <= 6 AND name <> 'it''s \\'`)
@Index(['clientId', 'card'], { unique: true, where: '"isActive" = true' })
export class Reader extends LysEntity {
  @SoftReference('client') clientId!: string;
  @Column() name!: string;
  @FieldRule({ write: NOBODY }) @Column({ type: 'varchar', nullable: true }) slug!: string | null;
  @Column({ type: 'varchar', nullable: true }) card!: string | null;
  @Column({ default: true }) isActive!: boolean;
  @Column({ type: 'integer', nullable: true, transformer: inCents }) deposit!: number | null;
  @Column({ type: 'varchar', nullable: true, select: false }) pinHash!: string | null;
  @DecimalColumn(8, 2, { default: '0' }) paid!: string;
  @DecimalColumn(8, 2, { default: '0' }) owed!: string;
  @DecimalColumn(8, 2, { default: '0' }) billed!: string;
  @Column(() => Address) address!: Address;
  @FieldRule({ read: holds(SEE_SECRETS) }) @Column(() => Address, { prefix: 'private' }) home!: Address;
  pin?: string = undefined;
  greeting?: string;

  @BeforeInsert() @BeforeUpdate() async derive() {
    this.slug = `${this.name}-${this.home?.city?.length ?? 0}`.toLowerCase();
    if (this.pin) this.pinHash = await Promise.resolve(`hash of ${this.pin}`);
  }

  @AfterLoad() greet() {
    this.greeting = `${this.name} of ${this.home?.city}`;
  }
}

export const ENTITIES = [Author, Topic, Format, Book, Review, Reader];
