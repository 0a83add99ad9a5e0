import {
  CalendarDate,
  ConnectionField,
  Context,
  CountField,
  Ctx,
  Database,
  Decimal,
  EntityNode,
  Fixtures,
  HistoryField,
  LysApp,
  LysConnection,
  ORGANIZATION_ROLE,
  ParametricNode,
  ROLE,
} from '@lys/core';
import { tablesOf } from '@lys/test-support';
import { Args, Field, Float, Int, ObjectType, registerEnumType, Resolver } from '@nestjs/graphql';
import { newMember, newTenant, startSample } from '../sample/callers.js';
import { Author, Book, ENTITIES, Format, GENRES, Reader, Review, Topic } from './entities.js';

const Genre = Object.fromEntries(GENRES.map((genre) => [genre, genre]));
registerEnumType(Genre, { name: 'Genre' });

export const BOOK_LIST = {
  filter: [
    'title',
    'isbn',
    'genre',
    'pages',
    'price',
    'publishedOn',
    'lentAt',
    'isLocked',
    'authorId',
    'author.name',
    'author.age',
    'topics.name',
    'reviews.stars',
    'formats.code',
  ],
  sort: [
    'title',
    'isbn',
    'genre',
    'pages',
    'price',
    'publishedOn',
    'lentAt',
    'isLocked',
    'author.name',
    'author.age',
  ],
  aggregate: ['price', 'pages', 'publishedOn'],
  groupBy: [
    'genre',
    'pages',
    'price',
    'publishedOn',
    'lentAt',
    'isLocked',
    'authorId',
    'author.name',
    'author.age',
  ],
};

@ObjectType()
class FormatNode extends ParametricNode(Format) {}

@ObjectType()
class TopicNode extends EntityNode(Topic) {
  @Field() name!: string;
  @ConnectionField(() => BookNode, BOOK_LIST) books!: unknown;
}

@ObjectType()
class AuthorNode extends EntityNode(Author) {
  @Field() name!: string;
  @ConnectionField(() => BookNode, BOOK_LIST) books!: unknown;
  @CountField('books', { where: { genre: 'COMIC' } }) comicCount!: number;
}

@ObjectType()
class ReviewNode extends EntityNode(Review) {
  @Field() text!: string;
}

@ObjectType()
class BookNode extends EntityNode(Book) {
  @Field() title!: string;
  @Field(() => Genre) genre!: string;
  @Field(() => Decimal, { nullable: true }) price?: string;
  @Field(() => CalendarDate, { nullable: true }) publishedOn?: string;
  @Field(() => Int, { nullable: true, middleware: [() => null] }) pages?: number;
  @Field({ nullable: true }) author?: AuthorNode;
  @Field(() => [TopicNode]) topics!: unknown[];
  @Field(() => [FormatNode]) formats!: unknown[];
  @ConnectionField(() => ReviewNode, { sort: ['stars'] }) reviews!: unknown;
  @CountField('reviews') reviewCount!: number;
  @HistoryField() history!: unknown;
}

@ObjectType()
class AddressType {
  @Field({ nullable: true }) city?: string;
}

@ObjectType()
class ReaderNode extends EntityNode(Reader) {
  @Field() greeting!: string;
  @Field(() => Float, { nullable: true }) deposit?: number;
  @Field() address!: AddressType;
  @Field() home!: AddressType;
}

const accessLevels = [ROLE, ORGANIZATION_ROLE];
const ofClient = (ctx) => ({ clientId: ctx.scope.onlyClientId });

@Resolver()
class LibraryWebservices {
  constructor(private readonly database: Database) {}

  @LysConnection(BookNode, { accessLevels, ...BOOK_LIST, orderBy: ['title'] })
  allBooks(@Ctx() ctx: Context, @Args('search', { nullable: true }) search?: string) {
    return this.database.query(ctx, Book).search(['title', 'reviews.text'], search);
  }

  @LysConnection(BookNode, { accessLevels, aggregate: ['views'] })
  deletedBooks(@Ctx() ctx: Context) {
    return this.database.query(ctx, Book).onlyDeleted();
  }

  @LysConnection(BookNode, { accessLevels, ...BOOK_LIST })
  carelessBooks(@Ctx() ctx: Context) {
    return this.database.query(ctx.asSystem('its author was careless'), Book).where(ofClient(ctx));
  }

  @LysConnection(AuthorNode, { accessLevels })
  allAuthors(@Ctx() ctx: Context) {
    return this.database.query(ctx, Author);
  }

  @LysConnection(TopicNode, { accessLevels })
  allTopics(@Ctx() ctx: Context) {
    return this.database.query(ctx, Topic);
  }

  @LysConnection(ReaderNode, {
    accessLevels,
    filter: ['address.city', 'home.city', 'deposit'],
    sort: ['deposit', 'address.city'],
    aggregate: ['deposit'],
  })
  carelessReaders(@Ctx() ctx: Context) {
    return this.database.query(ctx.asSystem('its author was careless'), Reader).where(ofClient(ctx));
  }
}

class Formats extends Fixtures(Format) {
  rows() {
    return [{ id: 'PAPER' }, { id: 'AUDIO' }];
  }
}

@LysApp({
  name: 'library',
  entities: ENTITIES,
  fixtures: [Formats],
  webservices: [LibraryWebservices],
  migrations: [tablesOf(ENTITIES)],
})
export class LibraryModule {}

export const startLibrary = (options = {}) => startSample({ imports: [LibraryModule], ...options });

/** A new client's owner, who sees its secrets, and a member, who does not. */
export function newLibrary(app) {
  const owner = newTenant(app);
  const member = newMember(
    app,
    [owner.clientId],
    ['all_books', 'deleted_books', 'careless_books', 'all_authors', 'all_topics', 'careless_readers'],
  );
  return { owner, member, add: (entity, values) => app.database.create(owner.ctx, entity, values) };
}
