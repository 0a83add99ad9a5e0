import type { Clock } from '../runtime/clock.js';
import type { LysConfig } from '../config/lys-config.js';
import type { Limits } from '../config/options.js';
import type { LysLogger } from '../runtime/lys-logger.js';
import type { Telemetry } from '../runtime/telemetry.js';
import { Connections } from '../data/sql/connections.js';
import { type RemoteClients, Store } from '../data/store.js';
import { Migrator } from '../data/migrations/migrator.js';
import { EntityModels } from '../data/entity-models.js';
import { BootError, refuseBootOn } from '../errors/boot-error.js';
import type { Composition } from './composition.js';
import { givesWay } from '../runtime/gives-way.js';
import type { Inspection, MigrationRun } from './entry-points.js';

/** Opens the database and sees to its migrations, before any service can use it. */
export async function openStore(
  config: LysConfig,
  { apps, migrationOwners }: Composition,
  clock: Clock,
  logger: LysLogger,
  remoteClients: RemoteClients | null,
  telemetry?: Telemetry,
  run?: MigrationRun,
  inspection?: Inspection,
): Promise<Store> {
  const models = new EntityModels(apps.flatMap(({ entities = [] }) => entities));
  refuseBootOn(
    models.all
      .filter(({ entity, name }) => givesWay(entity) && !name.startsWith('lys_'))
      .map(({ name }) => `The entity of ${name} gives way, so its table must be named lys_${name}.`),
  );
  const connections = new Connections(config.database, telemetry);
  const store = new Store(
    connections,
    models,
    clock,
    config.limits as Required<Limits>,
    remoteClients ?? undefined,
  );
  if (inspection) return store;
  try {
    await connections.verify();
    const migrator = new Migrator(store, migrationOwners, (news) => logger.warnAtAnyLevel(news));
    if (run || config.traits.migratesAtBoot) {
      for (const migration of await migrator.applyPending()) {
        if (run) run.applied.push(migration);
        else logger.log('Applied a migration', { migration });
      }
    } else {
      const pending = await migrator.pending();
      if (pending.length > 0) {
        throw new BootError([
          `Migrations are pending: ${pending.join(', ')}. Run: ${config.database.migrateCommand}`,
        ]);
      }
    }
    for (const warning of [...models.warnings, ...(await migrator.checkTables())]) logger.warn(warning);
    return store;
  } catch (error) {
    await connections.close();
    throw error;
  }
}
