import { codeOf, type Migration } from '@lys/core';

export const createRoles: Migration = {
  name: '0001-create-roles',
  async up(schema) {
    await schema.createParametricTable('role', {
      columns: { supervisor_only: { type: 'boolean', default: false } },
    });
    await schema.createTable('role_webservice', {
      columns: {
        role_id: codeOf('role', { onDelete: 'cascade' }),
        webservice_code: { type: 'string', length: 100 },
      },
      unique: [['role_id', 'webservice_code']],
    });
    await schema.createTable('user_role', {
      columns: {
        user_id: { type: 'uuid', references: 'user', onDelete: 'cascade' },
        role_id: codeOf('role'),
      },
      unique: [['user_id', 'role_id']],
    });
  },
};
