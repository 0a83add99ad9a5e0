import { Job } from '@lys/core';
import { IsUUID } from 'class-validator';

export class ImportReference {
  @IsUUID() importId!: string;
}

/** Only an outage makes it try again, and it then goes on where it was. */
export const importJob = new Job('file-management.import', ImportReference, {
  transaction: false,
  // About a day, which is time enough to free a disk.
  attempts: 300,
  maxBackoffSeconds: 300,
  concurrency: 3,
  concurrencyPerClient: 2,
  timeoutSeconds: 6 * 3600,
});
