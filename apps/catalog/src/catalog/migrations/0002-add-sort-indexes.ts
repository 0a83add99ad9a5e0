import type { Migration, SchemaBuilder } from '@lys/core';

export const addSortIndexes: Migration = {
  name: '0002-add-sort-indexes',
  async up(schema: SchemaBuilder) {
    await schema.createIndex('product', ['client_id', 'name', 'id'], { sorted: { name: 'dictionary' } });
    await schema.createIndex('product', ['client_id', 'price', 'name', 'id'], {
      descending: ['name', 'id'],
      sorted: { name: 'dictionary' },
    });
  },
};
