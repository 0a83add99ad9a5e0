// Runs before the project's main under `lys run --reload`. It loads Lys while tsc is at work, and waits for the build.
import { closeSync, readSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';

const GO_AHEAD = 3;

// The server's own threads and processes import this file too.
const { LYS_STANDBY: packages } = process.env;
delete process.env.LYS_STANDBY;

if (packages !== undefined) {
  for (const name of packages.split(',')) {
    try {
      createRequire(resolve('package.json'))(name);
    } catch {
      // If the project imports it, that tells why it cannot be loaded.
    }
  }
  if (readSync(GO_AHEAD, Buffer.alloc(1)) === 0) process.exit();
  closeSync(GO_AHEAD);
}
// Only from here on, since reading the maps of every library is slow.
process.setSourceMapsEnabled(true);
