import { LysApp } from '@lys/core';
import { FileManagementModule } from '@lys/file-management';
import { ProductCategory } from './category/category.entity.js';
import { ProductCategoryFixtures } from './category/category.fixtures.js';
import { ProductCategoryNode } from './category/category.node.js';
import { ProductCategoryService } from './category/category.service.js';
import { ProductCategoryWebservices } from './category/category.webservices.js';
import { createCatalog } from './migrations/0001-create-catalog.js';
import { addSortIndexes } from './migrations/0002-add-sort-indexes.js';
import { Product } from './product/product.entity.js';
import { ProductImport } from './product/product.import.js';
import { ProductNode } from './product/product.node.js';
import { ProductService } from './product/product.service.js';
import { ProductWebservices } from './product/product.webservices.js';

@LysApp({
  name: 'catalog',
  requires: [FileManagementModule],
  entities: [ProductCategory, Product],
  services: [ProductCategoryService, ProductService, ProductImport],
  fixtures: [ProductCategoryFixtures],
  nodes: [ProductCategoryNode, ProductNode],
  webservices: [ProductCategoryWebservices, ProductWebservices],
  migrations: [createCatalog, addSortIndexes],
})
export class CatalogModule {}
