import type { Migration } from '@lys/core';

export const addEmailingClient: Migration = {
  name: '0002-add-emailing-client',
  async up(schema) {
    await schema.addColumn('emailing', 'client_id', { type: 'uuid', nullable: true });
    await schema.createIndex('emailing', ['client_id']);
  },
};
