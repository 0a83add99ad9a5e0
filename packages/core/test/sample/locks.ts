import { Store } from '@lys/core/internal';
import { postgres, whenFileEnds } from '@lys/test-support';

/** A session of the test's own, which makes the application's statements wait for as long as the test needs. */
export async function sessionBeside(app, on) {
  const { connections } = app.get(Store);
  const [holder, watcher] = [await connections.connect(), await connections.connect()];
  whenFileEnds(() => Promise.all([holder.close(), watcher.close()]));
  const run = async (...texts) => {
    for (const text of texts) await holder.run({ text, standsAlone: true });
  };
  const waiters =
    on === postgres
      ? "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'"
      : "SELECT 1 FROM information_schema.processlist WHERE db = DATABASE() AND state LIKE 'Waiting for table%'";
  return {
    run,
    lock: (table) =>
      on === postgres ? run('BEGIN', `LOCK TABLE ${table}`) : run(`LOCK TABLES ${table} WRITE`),
    unlock: () => run(on === postgres ? 'ROLLBACK' : 'UNLOCK TABLES'),
    waiting: async () => (await watcher.run({ text: waiters })).rows.length,
  };
}
