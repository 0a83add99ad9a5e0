import type { Migration, Schema } from '@lys/core';

/** Released migrations call this, so the SQL that it runs must never change. */
export async function onPostgres({ databaseType, sql }: Schema, ...statements: string[]): Promise<void> {
  if (databaseType === 'postgres')
    for (const text of statements) await sql(Object.assign([text], { raw: [text] }));
}

/**
 * A migration that makes PostgreSQL note each change to some tables, whoever makes it, for a `GrantContributor`
 * that has them as its `watchedTables`. For each, name the column that says whose grants a row concerns: it holds
 * a user's id, or one that the share `dependsOn`. With null, a change concerns everyone.
 *
 * ```ts
 * migrations: [createTeams, watchGrants('0002-watch-teams', { team_member: 'user_id', team: null })]
 * ```
 */
export function watchGrants(name: string, columnByTable: Readonly<Record<string, string | null>>): Migration {
  const tables = Object.entries(columnByTable);
  for (const identifier of tables.flat())
    if (identifier !== null && !/^\w+$/.test(identifier))
      throw new Error(`watchGrants takes the names of tables and columns, and ${identifier} is not one.`);

  return {
    name,
    async up(schema) {
      for (const [table, column] of tables)
        await onPostgres(
          schema,
          // The trigger would take a column that does not exist for a change that concerns everyone.
          `SELECT ${column ? `"${column}"` : '1'} FROM "${table}" WHERE false`,
          `CREATE TRIGGER lys_grant_row AFTER INSERT OR UPDATE OR DELETE ON "${table}"
           FOR EACH ROW EXECUTE FUNCTION lys_note_grant_change(${column ? `'${column}'` : ''})`,
          `CREATE TRIGGER lys_grant_table AFTER TRUNCATE ON "${table}" EXECUTE FUNCTION lys_note_grant_change()`,
          // Also for the changes that logical replication applies.
          `ALTER TABLE "${table}" ENABLE ALWAYS TRIGGER lys_grant_row, ENABLE ALWAYS TRIGGER lys_grant_table`,
        );
    },
    async down(schema) {
      for (const [table] of tables)
        await onPostgres(
          schema,
          `DROP TRIGGER lys_grant_row ON "${table}"`,
          `DROP TRIGGER lys_grant_table ON "${table}"`,
        );
    },
  };
}
