import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { whenFileEnds } from '@lys/test-support';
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
