import { Fixtures, type Values } from '@lys/core';
import { ProductCategory } from './category.entity.js';

export class ProductCategoryFixtures extends Fixtures(ProductCategory) {
  rows(): Values<ProductCategory>[] {
    return [
      { id: 'ELECTRONICS', description: 'Electronics' },
      { id: 'CLOTHING', description: 'Clothing' },
      { id: 'BOOKS', description: 'Books' },
    ];
  }
}
