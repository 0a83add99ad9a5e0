import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { BootError } from '@lys/core';
import { welcome } from '../demo/welcome.js';
import { runCommand } from '../run-command.js';
import { readSettings } from '../settings.js';
import { createGateway } from './gateway.js';

const children: ChildProcess[] = [];

/** Starts one half of the demo in a process of its own, on its own database, and gives its address. */
function startService(name: string, port: number, variables: NodeJS.ProcessEnv): Promise<string> {
  const ownFile = `sqlite:${join(process.env.DATA_DIR || 'data', `${name}.db`)}`;
  const databaseUrl = process.env[`${name.toUpperCase()}_DATABASE_URL`] || ownFile;
  const own = {
    SERVICE: name,
    HOST: '127.0.0.1',
    PORT: String(port),
    DATABASE_URL: databaseUrl,
    TRUSTED_PROXIES: '1',
  };
  const child = fork(new URL('../main.js', import.meta.url), {
    env: { ...process.env, ...own, ...variables },
  });
  children.push(child);
  return new Promise((resolve, reject) => {
    child.once('exit', () => reject(new BootError([`The ${name} service did not start.`])));
    child.once('message', (url: string) => {
      console.log(`The ${name} service is process ${child.pid}, at ${url}`);
      child.once('exit', () => console.log(`The ${name} service has stopped.`));
      resolve(url);
    });
  });
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

await runCommand(async () => {
  const settings = readSettings(process.env);
  const { host, port, demoPassword, lys } = settings;
  if (process.env.DATABASE_URL)
    throw new BootError([
      'Each service has its own database. Set AUTH_DATABASE_URL and CATALOG_DATABASE_URL, and not DATABASE_URL.',
    ]);
  // The auth service has the assistant, which calls the catalog's tools.
  const catalogPort = port ? port + 2 : await freePort();
  const auth = await startService('auth', port && port + 1, {
    DEMO_PASSWORD: demoPassword,
    CATALOG_URL: `http://127.0.0.1:${catalogPort}/graphql`,
  });
  const catalog = await startService('catalog', catalogPort, { AUTH_URL: `${auth}/graphql` });
  const gateway = (await createGateway({ auth, catalog }, new URL(lys.frontUrl ?? '').origin)).listen(
    port,
    host,
  );
  await once(gateway, 'listening');

  for (const signal of ['SIGINT', 'SIGTERM'] as const) {
    process.once(signal, () => {
      gateway.close();
      const running = children.filter((child) => child.kill());
      void Promise.all(running.map((child) => once(child, 'exit'))).then(() => process.exit());
    });
  }
  welcome(`http://${host}:${(gateway.address() as AddressInfo).port}`, settings);
});
