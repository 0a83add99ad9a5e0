import { codeOf, type Migration } from '@lys/core';

export const createClients: Migration = {
  name: '0001-create-clients',
  async up(schema) {
    await schema.createTable('client', {
      columns: { name: { type: 'string' }, owner_id: { type: 'uuid', references: 'user' } },
      indexes: [['owner_id'], ['name', 'id'], ['created_at', 'id'], ['updated_at', 'id']],
    });
    await schema.createTable('membership', {
      columns: {
        client_id: { type: 'uuid', references: 'client', onDelete: 'cascade' },
        user_id: { type: 'uuid', references: 'user', onDelete: 'cascade' },
      },
      unique: [['user_id']],
      indexes: [['client_id', 'user_id']],
    });
    await schema.createTable('membership_role', {
      columns: {
        membership_id: { type: 'uuid', references: 'membership', onDelete: 'cascade' },
        role_id: codeOf('role'),
      },
      unique: [['membership_id', 'role_id']],
    });
  },
};
