import type { Finding } from '@lys/core';
import { emptyWrite, Store } from '@lys/core/internal';
import type { INestApplication } from '@nestjs/common';
import { openMigrator } from '../migrate/migrate.js';

// One each for a job, a request, and the renewal of leases.
const LEAST_POOL = 3;

/** `onReadable` is called if every table is as the application expects it. */
export async function examineDatabase(app: INestApplication, onReadable: () => void): Promise<Finding> {
  const migrator = await openMigrator(app);
  const pending = await migrator.pending();
  const { connections, dialect, models } = app.get(Store);
  const connection = await connections.connect();
  try {
    const refused: string[] = [];
    for (const { name } of models.all)
      await connection.run({ text: emptyWrite(dialect.quote(name)) }).catch((error: unknown) => {
        if (pending.length > 0 && dialect.faultOf(error) === 'missing-table') return;
        if (dialect.faultOf(error) === 'read-only')
          throw new Error('It takes no writes: it is read-only, or a standby.');
        // A host may have made a table of its own append-only.
        if (['lys_job', 'lys_schedule'].includes(name)) throw error;
        refused.push(name);
      });
    if (pending.length > 0)
      return {
        level: 'warning',
        text: `It answers, but migrations are pending (${pending.length}). Run: npx lys migrate up`,
      };
    await migrator.checkTables();
    onReadable();
    if (refused.length > 0)
      return { level: 'warning', text: `Its account may not change the rows of ${refused.join(', ')}.` };
    if (!dialect.singleWriter && connections.maxWriters < LEAST_POOL)
      return {
        level: 'warning',
        text: `With a pool of ${connections.maxWriters}, one job or request holds up the others. Raise connection_limit or database.poolSize.`,
      };
    const pooler = connection.isPooled ? ' It is used as through a pooler, with no prepared statements.' : '';
    return { level: 'ok', text: `${dialect.name} answers, takes writes, and has every migration.${pooler}` };
  } finally {
    await connection.close();
  }
}
