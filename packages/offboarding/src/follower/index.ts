export { OffboardingFollowerModule } from './follower.module.js';
