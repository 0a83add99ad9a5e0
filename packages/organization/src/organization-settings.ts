import { option, readOptions } from '@lys/core';
import { z } from 'zod';

/** What `OrganizationModule.forRoot` takes. */
export interface OrganizationOptions {
  /** `false` leaves `createClient` to super users. Default `true`. */
  signUp?: boolean;
}

const schema = z.strictObject({ signUp: option.flag.default(true) });

export class OrganizationSettings {
  readonly signUp: boolean;

  constructor(options: OrganizationOptions) {
    this.signUp = readOptions('organization', schema, options).signUp;
  }
}
