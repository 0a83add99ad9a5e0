import { BootError } from '@lys/core';

export interface OrganizationOptions {
  /** `false` leaves `createClient` to super users. Default `true`. */
  signUp?: boolean;
}

export class OrganizationSettings {
  readonly signUp: boolean;

  constructor({ signUp = true, ...unknown }: OrganizationOptions) {
    const problems = Object.keys(unknown).map((name) => `Option ${name} of organization does not exist.`);
    // The text 'false', from an environment variable, would leave sign-up open.
    if (typeof signUp !== 'boolean') problems.push('Option signUp of organization must be true or false.');
    if (problems.length > 0) throw new BootError(problems);
    this.signUp = signUp;
  }
}
