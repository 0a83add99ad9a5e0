import { type Context, type Decision, LysError, Permission, type Webservice } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { OrganizationSettings } from '../organization-settings.js';

/** Closes sign-up. As a link of the chain, it also keeps `createClient` off the accessible webservices. */
@Injectable()
export class SignUpPermission extends Permission {
  constructor(private readonly settings: OrganizationSettings) {
    super();
  }

  decide({ caller }: Context, { name }: Webservice): Decision {
    if (
      this.settings.signUp ||
      name !== 'createClient' ||
      (caller.kind === 'user' && caller.grants.superUser)
    )
      return undefined;
    return { deny: new LysError('PERMISSION_DENIED', 'Sign-up is closed.') };
  }
}
