import { codeOf, type Migration } from '@lys/core';

export const createCatalog: Migration = {
  name: '0001-create-catalog',
  async up(schema) {
    await schema.createParametricTable('product_category');
    await schema.createTable('product', {
      columns: {
        sku: { type: 'string', length: 64, nullable: true },
        name: { type: 'string', length: 255 },
        price: { type: 'decimal', precision: 10, scale: 2 },
        available_from: { type: 'date', nullable: true },
        client_id: { type: 'uuid' },
        category_id: codeOf('product_category'),
      },
      unique: [['client_id', 'sku']],
      // One for each order of allProducts, so that any page is a single seek.
      indexes: [
        ['client_id', 'id'],
        ['client_id', 'name', 'id'],
        ['client_id', 'price', 'id'],
        ['client_id', 'available_from', 'id'],
        ['client_id', 'created_at', 'id'],
      ],
    });
  },
};
