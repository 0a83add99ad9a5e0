// After the last suite: drops the template databases, and removes the run's folder.
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';

export default async function closeRun() {
  const folder = process.env.TEST_RUN_FOLDER;
  const notes = readdirSync(folder).map((name) => join(folder, name, 'template.json'));
  for (const note of notes.filter(existsSync)) {
    const { adminUrl, database } = JSON.parse(readFileSync(note, 'utf8'));
    const { administer } = await import('../../packages/core/dist/data/sql/administer.js');
    await administer(adminUrl, `DROP DATABASE IF EXISTS ${database}`);
  }
  rmSync(folder, { recursive: true, force: true });
}
