import type { Migration } from '@lys/core';

export const addConversationClient: Migration = {
  name: '0002-add-conversation-client',
  async up(schema) {
    await schema.addColumn('ai_conversation', 'client_id', { type: 'uuid', nullable: true });
    await schema.createIndex('ai_conversation', ['client_id']);
  },
};
