import { GivesWay, LysApp } from '@lys/core';
import { PurgeFollower } from './purge-follower.js';

/** For a service that holds no clients: purges its share of each one that the auth service has purged. */
@LysApp({ name: 'offboarding-follower', providers: [PurgeFollower] })
@GivesWay()
export class OffboardingFollowerModule {}
