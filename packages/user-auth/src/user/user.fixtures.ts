import { Fixtures, type Values } from '@lys/core';
import { Gender, UserStatus } from './user.entity.js';

export class UserStatusFixtures extends Fixtures(UserStatus) {
  rows(): Values<UserStatus>[] {
    return ['ENABLED', 'DISABLED', 'REVOKED', 'DELETED'].map((id) => ({ id }));
  }
}

export class GenderFixtures extends Fixtures(Gender) {
  rows(): Values<Gender>[] {
    return ['MALE', 'FEMALE', 'OTHER'].map((id) => ({ id }));
  }
}
