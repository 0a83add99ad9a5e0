// The built demo as an API, a worker or a migration, with a small pool and short waits, so that each fault passes its time-outs.
import { LysApp, migrate, startWorker } from '@lys/core';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { AppModule } from '../../apps/catalog/dist/app.module.js';
import { CatalogModule } from '../../apps/catalog/dist/catalog/catalog.module.js';
import { readSettings } from '../../apps/catalog/dist/settings.js';

const { lys, ...settings } = readSettings(process.env);
const application = AppModule.forRoot({
  ...settings,
  lys: {
    ...lys,
    database: {
      ...lys.database,
      poolSize: 3,
      poolOverflow: 3,
      poolTimeoutSeconds: 2,
      statementTimeoutSeconds: 3,
    },
    jobs: { ...lys.jobs, leaseSeconds: 3 },
    log: { level: 'error' },
  },
});

async function addRemark(schema) {
  await schema.addColumn('product', 'remark', { type: 'string', nullable: true });
  await schema.createIndex('product', ['remark']);
}
class NextVersion {}
LysApp({ name: 'next', requires: [CatalogModule], migrations: [{ name: '0001', up: addRemark }] })(
  NextVersion,
);

if (process.argv[2] === 'worker') await startWorker(application);
else if (process.argv[2] === 'migrator') {
  await migrate({ ...application, imports: [...application.imports, NextVersion] });
  // Like the other roles, it ends when it is told to.
  process.stdin.resume();
} else {
  const app = await NestFactory.create(application, new FastifyAdapter(), { logger: false });
  await app.enableShutdownHooks().listen(settings.port, '127.0.0.1');
}
console.log('Ready');
