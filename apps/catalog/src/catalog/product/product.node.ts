import { CalendarDate, Decimal, EntityNode, ReferenceField } from '@lys/core';
import { Field, ID, ObjectType } from '@nestjs/graphql';
import { ProductCategoryNode } from '../category/category.node.js';
import { Product } from './product.entity.js';

@ObjectType()
export class ProductNode extends EntityNode(Product) {
  @Field({ nullable: true }) sku?: string;
  @Field() name!: string;
  @Field(() => Decimal) price!: string;
  @Field(() => CalendarDate, { nullable: true }) availableFrom?: string;
  @Field(() => ID) clientId!: string;
  @ReferenceField('ClientNode') client!: unknown;
  @Field() category!: ProductCategoryNode;
}
