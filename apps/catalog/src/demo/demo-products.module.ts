import { LysApp } from '@lys/core';
import { CatalogModule } from '../catalog/catalog.module.js';
import { DemoProducts } from './product.fixtures.js';

/** In dev and demo, products for the demo's clients. Import it after the accounts, if they are in the same application. */
@LysApp({ name: 'demo-products', requires: [CatalogModule], fixtures: [DemoProducts] })
export class DemoProductsModule {}
