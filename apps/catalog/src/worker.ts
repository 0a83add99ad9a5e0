import { startWorker } from '@lys/core';
import { AppModule } from './app.module.js';
import { runCommand } from './run-command.js';
import { readSettings } from './settings.js';

await runCommand(async () => {
  await startWorker(AppModule.forRoot(readSettings(process.env)));
  console.log('The worker is running.');
});
