import { type Context, EntityService, type Query } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { Product } from './product.entity.js';

@Injectable()
export class ProductService extends EntityService(Product) {
  search(ctx: Context, text?: string, categoryId?: string): Query<Product> {
    return this.query(ctx).contains(['name', 'sku'], text).whereGiven({ categoryId });
  }
}
