import { type Context, type Decision, LysError, Permission, type Webservice } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { UserAuthSettings } from '../user-auth-settings.js';

/** Closes export and deletion of one's own account, until the host opens them. */
@Injectable()
export class SelfServicePermission extends Permission {
  constructor(private readonly settings: UserAuthSettings) {
    super();
  }

  decide({ caller }: Context, { app, name }: Webservice): Decision {
    if (app !== 'user-auth' || this.settings.options.selfService || caller.kind !== 'user') return undefined;
    return name.endsWith('MyAccount')
      ? { deny: new LysError('PERMISSION_DENIED', `${name} needs the option selfService of user-auth.`) }
      : undefined;
  }
}
