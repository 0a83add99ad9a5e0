import type { Context } from '@lys/core';

/** A user who is being anonymized, as they were until now. */
export interface Person {
  readonly userId: string;
  readonly address: string;
  readonly firstName: string | null;
  readonly lastName: string | null;
}

/** Provide a subclass to erase your app's share of a user's data when they are anonymized. */
export abstract class PersonalDataEraser {
  /** `ctx` reaches every row. All erasers share one transaction, so if one fails, nothing is erased. */
  abstract erase(ctx: Context, person: Person): Promise<void>;
}
