import { watchGrants } from '@lys/user-auth';

export const watchGrantTables = watchGrants('0003-watch-grants', {
  user_role: 'user_id',
  role: null,
  role_webservice: null,
});
