// A feature for the nested workload, since nothing in the demo has children. It is written as any host would.
import {
  ConnectionField,
  Context,
  CountField,
  Ctx,
  EntityNode,
  EntityService,
  LysApp,
  LysConnection,
  LysEntity,
  type Migration,
  ORGANIZATION_ROLE,
  type Query,
  ROLE,
  RowAccess,
  SoftReference,
} from '@lys/core';
import { RoleWebservices } from '@lys/user-role';
import { Injectable } from '@nestjs/common';
import { Field, Int, ObjectType, Resolver } from '@nestjs/graphql';
import { Column, Entity, ManyToOne, OneToMany, type Relation } from 'typeorm';
import { CatalogModule } from '../../../apps/catalog/dist/catalog/catalog.module.js';
import { Product } from '../../../apps/catalog/dist/catalog/product/product.entity.js';
import { ProductNode } from '../../../apps/catalog/dist/catalog/product/product.node.js';
import { ProductRoles } from '../../../apps/catalog/dist/demo/role.fixtures.js';

@Entity('purchase')
@RowAccess({ organization: 'clientId' })
class Purchase extends LysEntity {
  @Column() reference!: string;
  @SoftReference('client') clientId!: string;
  @Column() productId!: string;
  @ManyToOne(() => Product) product!: Relation<Product>;
  @OneToMany(() => Delivery, 'purchase') deliveries!: Relation<Delivery[]>;
}

@Entity('delivery')
@RowAccess({ via: 'purchase' })
class Delivery extends LysEntity {
  @Column() place!: string;
  @Column({ type: 'int' }) quantity!: number;
  @Column() purchaseId!: string;
  @ManyToOne(() => Purchase, 'deliveries') purchase!: Relation<Purchase>;
}

@ObjectType()
class DeliveryNode extends EntityNode(Delivery) {
  @Field() place!: string;
  @Field(() => Int) quantity!: number;
}

@ObjectType()
class PurchaseNode extends EntityNode(Purchase) {
  @Field() reference!: string;
  @Field() product!: ProductNode;
  @CountField('deliveries') deliveryCount!: number;
  @ConnectionField(() => DeliveryNode) deliveries!: unknown;
}

@Injectable()
class PurchaseService extends EntityService(Purchase) {}

@Resolver()
class PurchaseWebservices {
  constructor(private readonly purchases: PurchaseService) {}

  @LysConnection(PurchaseNode, { accessLevels: [ROLE, ORGANIZATION_ROLE], description: 'Lists purchases.' })
  allPurchases(@Ctx() ctx: Context): Query<Purchase> {
    return this.purchases.query(ctx);
  }
}

class PurchaseRoles extends RoleWebservices(
  { PRODUCT_MANAGER_ROLE: ['allPurchases'] },
  { dependsOn: () => [ProductRoles] },
) {}

const createPurchases: Migration = {
  name: '0001-create-purchases',
  async up(schema) {
    await schema.createTable('purchase', {
      columns: {
        reference: { type: 'string' },
        client_id: { type: 'uuid' },
        product_id: { type: 'uuid', references: 'product' },
      },
      indexes: [['client_id', 'id']],
    });
    await schema.createTable('delivery', {
      columns: {
        place: { type: 'string' },
        quantity: { type: 'integer' },
        purchase_id: { type: 'uuid', references: 'purchase' },
      },
      indexes: [['purchase_id', 'id']],
    });
  },
};

@LysApp({
  name: 'purchases',
  requires: [CatalogModule],
  entities: [Purchase, Delivery],
  services: [PurchaseService],
  fixtures: [PurchaseRoles],
  nodes: [PurchaseNode, DeliveryNode],
  webservices: [PurchaseWebservices],
  migrations: [createPurchases],
})
export class PurchasesModule {}
