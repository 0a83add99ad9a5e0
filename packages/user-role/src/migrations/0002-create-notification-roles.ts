import { codeOf, type Migration } from '@lys/core';

export const createNotificationRoles: Migration = {
  name: '0002-create-notification-roles',
  async up(schema) {
    await schema.createTable('notification_type_role', {
      columns: { type_id: codeOf('notification_type'), role_id: codeOf('role') },
      unique: [['type_id', 'role_id']],
    });
  },
};
