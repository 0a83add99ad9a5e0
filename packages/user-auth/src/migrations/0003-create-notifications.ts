import { codeOf, type Migration } from '@lys/core';

export const createNotifications: Migration = {
  name: '0003-create-notifications',
  async up(schema) {
    await schema.createParametricTable('notification_severity');
    await schema.createParametricTable('notification_type', {
      columns: {
        severity_id: codeOf('notification_severity'),
        email_default: { type: 'boolean' },
        email_configurable: { type: 'boolean' },
        notification_default: { type: 'boolean' },
        notification_configurable: { type: 'boolean' },
      },
    });
    await schema.createTable('notification_batch', {
      columns: {
        type_id: codeOf('notification_type'),
        triggered_by_user_id: { type: 'uuid', nullable: true },
        json: { type: 'text' },
      },
    });
    await schema.createTable('notification', {
      columns: {
        user_id: { type: 'uuid', references: 'user', onDelete: 'cascade' },
        batch_id: { type: 'uuid', references: 'notification_batch', onDelete: 'cascade' },
        is_read: { type: 'boolean' },
      },
      indexes: [['user_id', 'id'], ['user_id', 'is_read', 'id'], ['batch_id']],
    });
    await schema.createTable('user_event_preference', {
      columns: {
        user_id: { type: 'uuid', references: 'user', onDelete: 'cascade' },
        event_type: codeOf('notification_type'),
        channel: { type: 'string', length: 20 },
        enabled: { type: 'boolean' },
      },
      unique: [['user_id', 'event_type', 'channel']],
    });
  },
};
