import { LysConfig } from '../../config/lys-config.js';
import { Connections } from './connections.js';

/** Runs a statement on a connection of its own, as an administrator's console would. */
export async function administer(url: string, text: string): Promise<Record<string, unknown>[]> {
  const { database } = new LysConfig({
    environment: 'prod',
    secret: 'unused'.repeat(6),
    database: { url, poolSize: 1 },
  });
  const connections = new Connections(database);
  try {
    await connections.verify();
    const { rows, columnNames } = await connections.write({ text, standsAlone: true });
    return rows.map((row) => Object.fromEntries(columnNames().map((name, index) => [name, row[index]])));
  } finally {
    await connections.close();
  }
}
