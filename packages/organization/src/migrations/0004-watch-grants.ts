import { watchGrants } from '@lys/user-auth';

export const watchGrantTables = watchGrants('0004-watch-grants', {
  client: 'id',
  membership: 'user_id',
  membership_role: 'membership_id',
  lys_client_role: 'client_id',
  lys_client_role_holder: 'membership_id',
  // It changes which client comes first for its members, who may be acting in another.
  lys_client_closure: null,
});
