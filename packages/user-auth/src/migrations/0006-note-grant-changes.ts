import type { Migration } from '@lys/core';
import { onPostgres, watchGrants } from '../grants/watch-grants.js';

const watch = watchGrants('0006-note-grant-changes', { user: 'id', user_session: 'user_id' });

export const noteGrantChanges: Migration = {
  name: watch.name,
  async up(schema) {
    await onPostgres(
      schema,
      // A serial key would collide with the rows that replication or a restore brings.
      `CREATE TABLE lys_grant_change (
         id uuid PRIMARY KEY DEFAULT CAST(md5(concat(random(), clock_timestamp(), pg_backend_pid())) AS uuid),
         transaction_id bigint NOT NULL DEFAULT txid_current(),
         concerns text,
         noted_at timestamptz NOT NULL DEFAULT clock_timestamp())`,
      'CREATE INDEX lys_grant_change_transaction ON lys_grant_change (transaction_id)',
      // It has its owner's rights, so that any account that may change a watched table still can.
      `CREATE FUNCTION lys_note_grant_change() RETURNS trigger
       LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
       DECLARE ids text[] := '{}';
       BEGIN
         IF TG_NARGS = 0 THEN ids := '{NULL}'; END IF;
         IF TG_NARGS > 0 AND TG_OP <> 'INSERT' THEN ids := array_append(ids, to_jsonb(OLD) ->> TG_ARGV[0]); END IF;
         IF TG_NARGS > 0 AND TG_OP <> 'DELETE' THEN ids := array_append(ids, to_jsonb(NEW) ->> TG_ARGV[0]); END IF;
         EXECUTE format('INSERT INTO %I.lys_grant_change (concerns) SELECT DISTINCT unnest($1)', TG_TABLE_SCHEMA) USING ids;
         RETURN NULL;
       END $$`,
      'REVOKE ALL ON FUNCTION lys_note_grant_change() FROM PUBLIC',
      // What has committed since a snapshot, less rows from another server, whose numbers may lie ahead.
      // One large transaction would make the planner scan the table at each call.
      `CREATE FUNCTION lys_grant_changes_since(snapshot text, most integer) RETURNS text[]
       LANGUAGE plpgsql STABLE SET enable_seqscan = off SET enable_bitmapscan = off SET plan_cache_mode = force_generic_plan AS $$
       DECLARE seen txid_snapshot := snapshot;
       BEGIN
         RETURN ARRAY(
           SELECT concerns FROM lys_grant_change
           WHERE transaction_id >= txid_snapshot_xmax(seen) AND transaction_id < txid_snapshot_xmax(txid_current_snapshot())
           UNION ALL
           SELECT concerns FROM lys_grant_change WHERE transaction_id = ANY(ARRAY(SELECT txid_snapshot_xip(seen)))
           LIMIT most);
       END $$`,
    );
    await watch.up(schema);
  },
  async down(schema) {
    await watch.down?.(schema);
    await onPostgres(
      schema,
      'DROP FUNCTION lys_note_grant_change, lys_grant_changes_since',
      'DROP TABLE lys_grant_change',
    );
  },
};
