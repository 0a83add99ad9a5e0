import { LysModule, startWorker } from '@lys/core';
import { LedgerModule } from './ledger.js';

class WorkerModule {}

await startWorker({
  module: WorkerModule,
  imports: [LysModule.forRoot(JSON.parse(process.env.LYS_OPTIONS)), LedgerModule],
});
process.send('ready');
