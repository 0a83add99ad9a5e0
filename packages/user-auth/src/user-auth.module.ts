import { BaseModule } from '@lys/base';
import { LysApp } from '@lys/core';
import type { DynamicModule } from '@nestjs/common';
import { createUsers } from './migrations/0001-create-users.js';
import { PasswordHasher } from './password/password-hasher.js';
import { LoginService } from './session/login.service.js';
import { SessionCookies } from './session/session-cookies.js';
import { SessionGrants } from './session/session-grants.js';
import { UserSession } from './session/session.entity.js';
import { SessionService } from './session/session.service.js';
import { SessionWebservices } from './session/session.webservices.js';
import { Gender, User, UserEmailAddress, UserPrivateData, UserStatus } from './user/user.entity.js';
import { GenderFixtures, UserStatusFixtures } from './user/user.fixtures.js';
import { UserNode } from './user/user.node.js';
import { UserService } from './user/user.service.js';
import { UserWebservices } from './user/user.webservices.js';

/** Users, their passwords and their sessions. */
@LysApp({
  name: 'user-auth',
  requires: [BaseModule],
  entities: [UserStatus, Gender, User, UserEmailAddress, UserPrivateData, UserSession],
  services: [UserService, PasswordHasher, SessionCookies, SessionService, SessionGrants, LoginService],
  fixtures: [UserStatusFixtures, GenderFixtures],
  nodes: [UserNode],
  webservices: [UserWebservices, SessionWebservices],
  migrations: [createUsers],
})
export class UserAuthModule {
  static forRoot(): DynamicModule {
    return { module: UserAuthModule };
  }
}
