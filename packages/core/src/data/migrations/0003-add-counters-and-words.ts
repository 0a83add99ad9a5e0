import { CREATE_WORDS_FUNCTION } from '../sql/dialects/postgres-text.js';
import type { Migration, Schema } from './migration.js';

async function onPostgres({ databaseType, sql }: Schema, text: string): Promise<void> {
  if (databaseType === 'postgres') await sql(Object.assign([text], { raw: [text] }));
}

export const addCountersAndWords: Migration = {
  name: '0003-add-counters-and-words',
  async up(schema) {
    await schema.createTable('lys_counter', {
      columns: {
        client_id: { type: 'uuid' },
        series: { type: 'string', length: 100 },
        last_number: { type: 'bigint' },
      },
    });
    await onPostgres(schema, CREATE_WORDS_FUNCTION);
  },
  async down(schema) {
    await onPostgres(schema, 'DROP FUNCTION lys_words');
    await schema.dropTable('lys_counter');
  },
};
