// Before any suite: a folder for what the suites make once and share.
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export default function openRun() {
  process.env.TEST_RUN_FOLDER = mkdtempSync(join(tmpdir(), 'lys-run-'));
}
