import { option, readOptions } from '@lys/core';
import { z } from 'zod';

/** What `OffboardingModule.forRoot` takes. */
export interface OffboardingOptions {
  /** How long a deleted client can be restored. Default 30. */
  keepDays?: number;
}

const schema = z.strictObject({ keepDays: option.whole(1, 3650).default(30) });

export class OffboardingSettings {
  readonly keepDays: number;

  constructor(options: OffboardingOptions) {
    this.keepDays = readOptions('offboarding', schema, options).keepDays;
  }
}
