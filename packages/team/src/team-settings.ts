import { option, readOptions } from '@lys/core';
import { z } from 'zod';

/** What `TeamModule.forRoot` takes. */
export interface TeamOptions {
  /** How long the link in an invitation works. Default 7. */
  invitationDays?: number;
  /** For each client, and for each sender. Default 100. */
  invitationsPerHour?: number;
  /** `addClient` refuses a user who owns this many. Default 20. */
  maxOwnedClients?: number;
}

const schema = z.strictObject({
  invitationDays: option.whole(1, 365).default(7),
  invitationsPerHour: option.whole(1).default(100),
  maxOwnedClients: option.whole(0).default(20),
});

export class TeamSettings {
  readonly options: Required<TeamOptions>;

  constructor(options: TeamOptions) {
    this.options = readOptions('team', schema, options);
  }
}
