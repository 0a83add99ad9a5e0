import { migrate } from '@lys/core';
import { AppModule } from './app.module.js';
import { runCommand } from './run-command.js';
import { readSettings } from './settings.js';

await runCommand(async () => {
  const applied = await migrate(AppModule.forRoot(readSettings(process.env)));
  console.log(applied.length > 0 ? `Applied ${applied.join(', ')}.` : 'No migration was pending.');
});
