import { ParametricNode } from '@lys/core';
import { ObjectType } from '@nestjs/graphql';
import { ProductCategory } from './category.entity.js';

@ObjectType()
export class ProductCategoryNode extends ParametricNode(ProductCategory) {}
