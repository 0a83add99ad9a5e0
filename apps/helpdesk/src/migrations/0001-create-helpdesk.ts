import type { Migration, SchemaBuilder } from '@lys/core';

export const createHelpdesk: Migration = {
  name: '0001-create-helpdesk',
  async up(schema: SchemaBuilder) {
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
    await schema.createTable('tag', {
      columns: { client_id: { type: 'uuid' }, name: { type: 'string', length: 40 } },
      unique: [['client_id', 'name']],
      indexes: [['client_id', 'id']],
    });
    await schema.createTable('ticket', {
      columns: {
        client_id: { type: 'uuid' },
        number: { type: 'integer' },
        subject: { type: 'string' },
        status: { type: 'string', length: 10, default: 'OPEN' },
        priority: { type: 'string', length: 10, default: 'NORMAL' },
        team_id: { type: 'uuid', references: 'team' },
        assignee_id: { type: 'uuid', nullable: true, references: 'user' },
        cost: { type: 'decimal', precision: 10, scale: 2, nullable: true },
        version: { type: 'integer', default: 1 },
        deleted_at: { type: 'timestamp', nullable: true },
      },
      indexes: [
        ['client_id', 'id'],
        ['client_id', 'created_at', 'id'],
        ['client_id', 'cost', 'id'],
      ],
      checks: ['cost >= 0'],
    });
    await schema.createIndex('ticket', ['client_id', 'number'], {
      unique: true,
      where: 'deleted_at IS NULL',
    });
    await schema.createIndex('ticket', ['client_id', 'priority', 'subject', 'id'], {
      descending: ['subject', 'id'],
      sorted: { priority: ['LOW', 'NORMAL', 'URGENT'], subject: 'dictionary' },
    });
    await schema.createIndex('ticket', ['subject'], { words: true });
    await schema.createTable('ticket_tag', {
      columns: {
        ticket_id: { type: 'uuid', references: 'ticket', onDelete: 'cascade' },
        tag_id: { type: 'uuid', references: 'tag', onDelete: 'cascade' },
      },
      unique: [['ticket_id', 'tag_id']],
      indexes: [['tag_id']],
    });
    await schema.createTable('lys_ticket_history', {
      columns: {
        row_id: { type: 'uuid', references: 'ticket', onDelete: 'cascade' },
        action: { type: 'string', length: 10 },
        user_id: { type: 'uuid', nullable: true },
        field: { type: 'string', nullable: true },
        before_json: { type: 'text', nullable: true },
        after_json: { type: 'text', nullable: true },
        linked_id: { type: 'uuid', nullable: true },
        linked_code: { type: 'string', length: 100, nullable: true },
      },
      indexes: [['row_id', 'id']],
    });
    await schema.createTable('note', {
      columns: {
        ticket_id: { type: 'uuid', references: 'ticket', onDelete: 'cascade' },
        author_id: { type: 'uuid' },
        text: { type: 'text' },
        is_private: { type: 'boolean', default: false },
      },
      indexes: [
        ['author_id', 'id'],
        ['ticket_id', 'id'],
      ],
    });
    await schema.createIndex('note', ['text'], { words: true });
  },
};
