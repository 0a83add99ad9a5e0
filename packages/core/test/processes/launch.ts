import { fork, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { temporaryFolder, whenFileEnds } from '@lys/test-support';
import ts from 'typescript';

let compiled;

/** Compiles the worker where Node finds the built packages from it. */
function workerScript() {
  if (compiled) return compiled;
  const cache = fileURLToPath(new URL('../../../../node_modules/.cache', import.meta.url));
  mkdirSync(cache, { recursive: true });
  const folder = mkdtempSync(join(cache, 'lys-worker-'));
  whenFileEnds(() => rmSync(folder, { recursive: true }));
  const compilerOptions = {
    target: 'ES2022',
    module: 'ES2022',
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
  };
  for (const name of ['ledger', 'worker']) {
    const source = readFileSync(new URL(`${name}.ts`, import.meta.url), 'utf8');
    writeFileSync(join(folder, `${name}.js`), ts.transpileModule(source, { compilerOptions }).outputText);
  }
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  return (compiled = join(folder, 'worker.js'));
}

function managed(child) {
  const exited = once(child, 'exit');
  const end = (signal = 'SIGKILL') => (child.kill(signal), exited);
  whenFileEnds(() => end());
  return { pid: child.pid, end };
}

export async function launchWorker(options) {
  const child = fork(workerScript(), {
    execArgv: [],
    env: { LYS_OPTIONS: JSON.stringify(options) },
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
  const worker = managed(child);
  await once(child, 'message');
  return worker;
}

/** A Redis of the test's own, which keeps nothing on disk. */
export async function launchRedis(port?) {
  if (!port) {
    const probe = createServer().listen(0, '127.0.0.1');
    await once(probe, 'listening');
    port = probe.address().port;
    await once(probe.close(), 'close');
  }
  const child = spawn('redis-server', [
    '--port',
    String(port),
    '--bind',
    '127.0.0.1',
    '--save',
    '',
    '--dir',
    temporaryFolder(),
  ]);
  const redis = managed(child);
  await new Promise((resolve, reject) => {
    child.once('error', reject).stdout.on('data', (chunk) => /Ready to accept/.test(chunk) && resolve());
  });
  return { ...redis, port, url: `redis://127.0.0.1:${port}` };
}
