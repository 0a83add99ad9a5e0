import { Fixtures, type Values } from '@lys/core';
import { ProductCategoryFixtures } from '../catalog/category/category.fixtures.js';
import { Product } from '../catalog/product/product.entity.js';
import { ACME, DEMO_ENVIRONMENTS, GLOBEX } from './accounts.js';

export class DemoProducts extends Fixtures(Product, {
  environments: DEMO_ENVIRONMENTS,
  dependsOn: () => [ProductCategoryFixtures],
  key: ['clientId', 'sku'],
}) {
  rows(): Values<Product>[] {
    const acme = [
      { sku: 'ACME-1', name: 'Giant magnet', price: '149.00', categoryId: 'ELECTRONICS' },
      {
        sku: 'ACME-2',
        name: 'Rocket skates',
        price: '89.90',
        categoryId: 'CLOTHING',
        availableFrom: '2027-03-01',
      },
      { sku: 'ACME-3', name: 'Desert field guide', price: '9.50', categoryId: 'BOOKS' },
    ];
    const globex = [
      { sku: 'GLOBEX-1', name: 'Weather station', price: '1200.00', categoryId: 'ELECTRONICS' },
      { sku: 'GLOBEX-2', name: 'Lab coat', price: '35.00', categoryId: 'CLOTHING' },
    ];
    return [
      ...acme.map((product) => ({ ...product, clientId: ACME.id })),
      ...globex.map((product) => ({ ...product, clientId: GLOBEX.id })),
    ];
  }
}
