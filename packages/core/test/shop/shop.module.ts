import {
  ConnectionField,
  Context,
  CountField,
  Ctx,
  Database,
  EntityNode,
  FieldRule,
  LysApp,
  LysConnection,
  LysEntity,
  NOBODY,
  ORGANIZATION_ROLE,
  RowAccess,
  SoftReference,
} from '@lys/core';
import { tablesOf } from '@lys/test-support';
import { UseInterceptors } from '@nestjs/common';
import { Field, Int, ObjectType, Parent, ResolveField, Resolver } from '@nestjs/graphql';
import { map } from 'rxjs';
import { Column, Entity, ManyToOne, OneToMany, type Relation, Unique } from 'typeorm';
import { startSample } from '../sample/callers.js';

// Plain entities, which Lys may read in part and insert in one statement, and each way in which a host sees their rows.

@Entity('shelf')
@RowAccess({ organization: 'clientId' })
export class Shelf extends LysEntity {
  @SoftReference('client') clientId!: string;
  @Column() name!: string;
  @Column({ default: 'north' }) aisle!: string;
  @FieldRule({ read: NOBODY }) @Column({ type: 'varchar', nullable: true }) lock!: string | null;
  @OneToMany(() => Jar, 'shelf') jars!: Relation<Jar>[];
}

@Entity('jar')
@RowAccess({ organization: 'clientId' })
@Unique(['clientId', 'label'])
export class Jar extends LysEntity {
  @SoftReference('client') clientId!: string;
  @Column() label!: string;
  @Column({ default: 1 }) grams!: number;
  @Column({ default: 'red' }) colour!: string;
  @Column() shelfId!: string;
  @ManyToOne(() => Shelf) shelf!: Relation<Shelf>;
  @Column({ type: 'uuid', nullable: true }) spareShelfId!: string | null;
  @ManyToOne(() => Shelf) spareShelf!: Relation<Shelf> | null;

  get caption() {
    return `${this.colour}, ${this.grams} g`;
  }
}

const withAisle = async (_ctx, next) => {
  const shelf = await next();
  return shelf && Object.assign(new Shelf(), shelf, { name: `${shelf.name} in ${shelf.aisle}` });
};

@ObjectType()
class ShelfNode extends EntityNode(Shelf) {
  @Field() name!: string;
  @Field() aisle!: string;
  @Field({ nullable: true }) lock?: string;
  @CountField('jars') jarCount!: number;
  @ConnectionField(() => JarNode, { sort: ['grams'] }) jars!: unknown;
}

@ObjectType()
export class JarNode extends EntityNode(Jar) {
  @Field() label!: string;
  @Field(() => Int) grams!: number;
  @Field() caption!: string;
  @Field({ name: 'tint' }) colour!: string;
  @Field() shelf!: ShelfNode;
  @Field({ nullable: true, middleware: [withAisle] }) spareShelf?: ShelfNode;
}

export const onlyRed = {
  intercept: (_host, next) =>
    next
      .handle()
      .pipe(
        map((page) =>
          page.edges ? { ...page, edges: page.edges.filter(({ node }) => node.colour === 'red') } : page,
        ),
      ),
};
export const accessLevels = [ORGANIZATION_ROLE];

@Resolver(() => JarNode)
class ShopWebservices {
  constructor(private readonly database: Database) {}

  @LysConnection(JarNode, { accessLevels, orderBy: ['grams'] })
  allJars(@Ctx() ctx: Context) {
    return this.database.query(ctx, Jar);
  }

  @LysConnection(JarNode, { accessLevels })
  @UseInterceptors(onlyRed)
  redJars(@Ctx() ctx: Context) {
    return this.database.query(ctx, Jar);
  }

  @LysConnection(ShelfNode, { accessLevels })
  allShelves(@Ctx() ctx: Context) {
    return this.database.query(ctx, Shelf);
  }

  @ResolveField(() => String)
  shout(@Parent() { colour }: Jar) {
    return colour.toUpperCase();
  }

  @ResolveField(() => String)
  async aisle(@Ctx() ctx: Context, @Parent() jar: Jar) {
    return (await this.database.related(ctx, Jar, jar, 'shelf')).aisle;
  }
}

@LysApp({
  name: 'shop',
  entities: [Shelf, Jar],
  webservices: [ShopWebservices],
  migrations: [tablesOf([Shelf, Jar])],
})
class ShopModule {}

export const startShop = (options = {}) => startSample({ imports: [ShopModule], ...options });
