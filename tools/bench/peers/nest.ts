// Nest as its documentation teaches: Apollo, Express, TypeORM, a JWT guard, ValidationPipe and a loader.
// With TUNED set, the JWT key is made once.
import { createSecretKey, randomUUID } from 'node:crypto';
import { ApolloDriver, type ApolloDriverConfig } from '@nestjs/apollo';
import {
  type CanActivate,
  type ExecutionContext,
  Injectable,
  Module,
  type Type,
  UnauthorizedException,
  UseGuards,
  ValidationPipe,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import {
  Args,
  Context,
  Field,
  GqlExecutionContext,
  GraphQLModule,
  ID,
  InputType,
  Int,
  Mutation,
  ObjectType,
  Parent,
  Query,
  ResolveField,
  Resolver,
} from '@nestjs/graphql';
import { JwtModule, JwtService } from '@nestjs/jwt';
import { InjectRepository, TypeOrmModule } from '@nestjs/typeorm';
import { IsDecimal, IsString, Length } from 'class-validator';
import DataLoader from 'dataloader';
import { Column, DataSource, Entity, In, PrimaryColumn, Repository } from 'typeorm';

const { DATABASE_URL, SECRET_KEY = '', TUNED } = process.env;

@Entity('product_category')
@ObjectType()
class Category {
  @PrimaryColumn({ name: 'id' }) @Field() code!: string;
}

@Entity('product')
@ObjectType()
class Product {
  @PrimaryColumn('uuid') @Field(() => ID) id!: string;
  @Column() @Field() name!: string;
  @Column('numeric') @Field() price!: string;
  @Column('varchar', { nullable: true }) sku!: string | null;
  @Column('date', { name: 'available_from', nullable: true }) availableFrom!: string | null;
  @Column('uuid', { name: 'client_id' }) clientId!: string;
  @Column({ name: 'category_id' }) categoryId!: string;
  @Column('timestamptz', { name: 'created_at' }) createdAt!: Date;
  @Column('timestamptz', { name: 'updated_at' }) updatedAt!: Date;
}

@Entity('purchase')
@ObjectType()
class Purchase {
  @PrimaryColumn('uuid') @Field(() => ID) id!: string;
  @Column() @Field() reference!: string;
  @Column('uuid', { name: 'client_id' }) clientId!: string;
  @Column('uuid', { name: 'product_id' }) productId!: string;
  @Column('timestamptz', { name: 'created_at' }) createdAt!: Date;
  @Column('timestamptz', { name: 'updated_at' }) updatedAt!: Date;
}

@Entity('delivery')
@ObjectType()
class Delivery {
  @PrimaryColumn('uuid') @Field(() => ID) id!: string;
  @Column() @Field() place!: string;
  @Column('int') @Field(() => Int) quantity!: number;
  @Column('uuid', { name: 'purchase_id' }) purchaseId!: string;
  @Column('timestamptz', { name: 'created_at' }) createdAt!: Date;
  @Column('timestamptz', { name: 'updated_at' }) updatedAt!: Date;
}

interface Connection<Node> {
  edges: { node: Node }[];
}

function connectionType(node: Type): Type {
  @ObjectType(`${node.name}Edge`)
  class Edge {
    @Field(() => node) node!: object;
  }

  @ObjectType(`${node.name}Connection`)
  class Edges {
    @Field(() => [Edge]) edges!: Edge[];
  }
  return Edges;
}

const ProductConnection = connectionType(Product);
const PurchaseConnection = connectionType(Purchase);
const DeliveryConnection = connectionType(Delivery);

@InputType()
class CreateProductInput {
  @Field() @Length(1, 255) name!: string;
  @Field() @IsDecimal() price!: string;
  @Field() @IsString() categoryId!: string;
}

interface RequestContext {
  req: { headers: { authorization?: string }; user: { clientId: string } };
  categories: DataLoader<string, Category | undefined>;
  products: DataLoader<string, Product | undefined>;
  deliveries: DataLoader<string, Delivery[]>;
}

@Injectable()
class AuthGuard implements CanActivate {
  constructor(private readonly jwt: JwtService) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const { req } = GqlExecutionContext.create(context).getContext<RequestContext>();
    try {
      req.user = await this.jwt.verifyAsync(req.headers.authorization?.split(' ')[1] ?? '');
    } catch {
      throw new UnauthorizedException();
    }
    return true;
  }
}

@Resolver(() => Product)
@UseGuards(AuthGuard)
class ProductResolver {
  constructor(@InjectRepository(Product) private readonly products: Repository<Product>) {}

  @Query(() => Product)
  product(@Context() { req }: RequestContext, @Args('id', { type: () => ID }) id: string): Promise<Product> {
    return this.products
      .createQueryBuilder('p')
      .where('p.clientId = :clientId AND p.id = :id', { ...req.user, id })
      .getOneOrFail();
  }

  @Query(() => ProductConnection)
  async allProducts(
    @Context() { req }: RequestContext,
    @Args('first', { type: () => Int }) first: number,
  ): Promise<Connection<Product>> {
    const rows = await this.products
      .createQueryBuilder('p')
      .where('p.clientId = :clientId', req.user)
      .orderBy('p.name')
      .addOrderBy('p.id')
      .limit(first)
      .getMany();
    return { edges: rows.map((node) => ({ node })) };
  }

  @Mutation(() => Product)
  async createProduct(
    @Context() { req }: RequestContext,
    @Args('inputs') inputs: CreateProductInput,
  ): Promise<Product> {
    const now = new Date();
    const product = this.products.create({
      ...inputs,
      id: randomUUID(),
      clientId: req.user.clientId,
      createdAt: now,
      updatedAt: now,
    });
    // `save` would first look the id up, and open a transaction.
    await this.products.insert(product);
    return product;
  }

  @ResolveField(() => Category)
  category(
    @Context() { categories }: RequestContext,
    @Parent() { categoryId }: Product,
  ): Promise<Category | undefined> {
    return categories.load(categoryId);
  }
}

@Resolver(() => Purchase)
@UseGuards(AuthGuard)
class PurchaseResolver {
  constructor(@InjectRepository(Purchase) private readonly purchases: Repository<Purchase>) {}

  @Query(() => PurchaseConnection)
  async allPurchases(
    @Context() { req }: RequestContext,
    @Args('first', { type: () => Int }) first: number,
  ): Promise<Connection<Purchase>> {
    const rows = await this.purchases.find({
      where: { clientId: req.user.clientId },
      order: { id: 'asc' },
      take: first,
    });
    return { edges: rows.map((node) => ({ node })) };
  }

  @ResolveField(() => Product)
  product(
    @Context() { products }: RequestContext,
    @Parent() { productId }: Purchase,
  ): Promise<Product | undefined> {
    return products.load(productId);
  }

  @ResolveField(() => Int)
  async deliveryCount(
    @Context() { deliveries }: RequestContext,
    @Parent() { id }: Purchase,
  ): Promise<number> {
    return (await deliveries.load(id)).length;
  }

  @ResolveField(() => DeliveryConnection)
  async deliveries(
    @Context() { deliveries }: RequestContext,
    @Parent() { id }: Purchase,
    @Args('first', { type: () => Int }) first: number,
  ): Promise<Connection<Delivery>> {
    return { edges: (await deliveries.load(id)).slice(0, first).map((node) => ({ node })) };
  }
}

const key = createSecretKey(Buffer.from(SECRET_KEY));

@Module({
  imports: [
    TypeOrmModule.forRoot({
      type: 'postgres',
      url: DATABASE_URL,
      entities: [Product, Category, Purchase, Delivery],
    }),
    TypeOrmModule.forFeature([Product, Purchase]),
    JwtModule.register(TUNED ? { secretOrKeyProvider: () => key } : { secret: SECRET_KEY }),
    GraphQLModule.forRootAsync<ApolloDriverConfig>({
      driver: ApolloDriver,
      inject: [DataSource],
      useFactory: ({ manager }: DataSource) => ({
        autoSchemaFile: true,
        context: ({ req }: { req: object }) => ({
          req,
          categories: new DataLoader(async (codes: readonly string[]) => {
            const found = await manager.findBy(Category, { code: In(codes) });
            return codes.map((code) => found.find((category) => category.code === code));
          }),
          products: new DataLoader(async (ids: readonly string[]) => {
            const found = await manager.findBy(Product, { id: In(ids) });
            return ids.map((id) => found.find((product) => product.id === id));
          }),
          deliveries: new DataLoader(async (ids: readonly string[]) => {
            const found = await manager.find(Delivery, {
              where: { purchaseId: In(ids) },
              order: { id: 'asc' },
            });
            return ids.map((id) => found.filter((delivery) => delivery.purchaseId === id));
          }),
        }),
      }),
    }),
  ],
  providers: [ProductResolver, PurchaseResolver],
})
class AppModule {}

const app = await NestFactory.create(AppModule, { logger: ['error'] });
await app.useGlobalPipes(new ValidationPipe()).listen(0, '127.0.0.1');
process.send?.(await app.getUrl());
