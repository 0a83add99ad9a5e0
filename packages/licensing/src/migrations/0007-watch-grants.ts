import { watchGrants } from '@lys/user-auth';

export const watchGrantTables = watchGrants('0007-watch-grants', {
  license_subscription: 'client_id',
  license_seat: 'membership_id',
});
