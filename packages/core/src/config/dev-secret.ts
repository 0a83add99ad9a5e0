import { randomBytes } from 'node:crypto';
import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { BootError } from '../errors/boot-error.js';

/** The secret that dev keeps between restarts, so that sessions survive them. */
export function devSecret(dataDir: string): string {
  const file = join(dataDir, 'dev-secret');
  try {
    if (!existsSync(file)) create(dataDir, file);
    const secret = readFileSync(file, 'utf8').trim();
    if (secret.length < 32) throw new Error('it is too short. Delete it, and a new one is made');
    return secret;
  } catch (error) {
    throw new BootError([`The dev secret cannot be kept in ${file}: ${(error as Error).message}.`]);
  }
}

// Linking a finished draft is atomic, so instances that start together agree on one secret.
function create(dataDir: string, file: string): void {
  const draft = `${file}.${randomBytes(6).toString('hex')}`;
  mkdirSync(dataDir, { recursive: true });
  writeFileSync(draft, randomBytes(32).toString('hex'), { mode: 0o600 });
  try {
    linkSync(draft, file);
  } catch (error) {
    if (!existsSync(file)) throw error;
  } finally {
    rmSync(draft);
  }
}
