import type { Migration } from '@lys/core';

export const createHelpdesk: Migration = {
  name: '0001-create-helpdesk',
  async up(schema) {
    await schema.createTable('team', {
      columns: { client_id: { type: 'uuid' }, name: { type: 'string' } },
      indexes: [['client_id', 'id']],
    });
    await schema.createTable('team_member', {
      columns: {
        team_id: { type: 'uuid', references: 'team', onDelete: 'cascade' },
        user_id: { type: 'uuid' },
      },
      unique: [['team_id', 'user_id']],
    });
    await schema.createTable('ticket', {
      columns: {
        client_id: { type: 'uuid' },
        subject: { type: 'string' },
        status: { type: 'string', length: 10, default: 'OPEN' },
        team_id: { type: 'uuid', references: 'team' },
        assignee_id: { type: 'uuid', nullable: true },
        cost: { type: 'decimal', precision: 10, scale: 2, nullable: true },
      },
      indexes: [
        ['client_id', 'id'],
        ['client_id', 'created_at', 'id'],
        ['client_id', 'cost', 'id'],
      ],
    });
    await schema.createTable('note', {
      columns: {
        ticket_id: { type: 'uuid', references: 'ticket', onDelete: 'cascade' },
        author_id: { type: 'uuid' },
        text: { type: 'text' },
        is_private: { type: 'boolean', default: false },
      },
      indexes: [['author_id', 'id']],
    });
  },
};
