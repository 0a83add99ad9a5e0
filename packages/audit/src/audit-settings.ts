import { option, readOptions } from '@lys/core';
import { z } from 'zod';

/** What `AuditModule.forRoot` takes. */
export interface AuditOptions {
  /** Older events are deleted. Default 730. */
  keepDays?: number;
}

const schema = z.strictObject({ keepDays: option.whole(1, 36_500).default(730) });

export class AuditSettings {
  readonly keepDays: number;

  constructor(options: AuditOptions) {
    this.keepDays = readOptions('audit', schema, options).keepDays;
  }
}
