import { BaseModule } from '@lys/base';
import { Context, toGlobalId } from '@lys/core';
import { TestApp, type TestAppOptions } from '@lys/test-support';
import { AccountService, PasswordHasher, SessionService, UserAuthModule } from '@lys/user-auth';
import { UserRoleModule, UserRoleService } from '@lys/user-role';
import { Client, Membership, MembershipRole, OrganizationModule } from '../src/index.js';

export const PASSWORD = 'correct horse 1';
const hashOfPassword = new PasswordHasher().hash(PASSWORD);

export function startWorld(options: TestAppOptions = {}, organization = {}, base = {}) {
  const imports = [
    BaseModule.forRoot(base),
    UserAuthModule.forRoot(),
    UserRoleModule.forRoot(),
    OrganizationModule.forRoot(organization),
  ];
  return TestApp.start({ ...options, imports });
}

let serial = 0;
export const newAddress = () => `person${++serial}@example.com`;

/** A signed-in user, made without hashing a password each time. */
export async function person(
  app,
  { client = undefined, roles = [], staffRoles = [], superUser = false } = {},
) {
  const address = newAddress();
  const { id: userId } = await app
    .get(AccountService)
    .create(app.system, { email: address }, { superUser, importedHash: await hashOfPassword });
  if (staffRoles.length > 0) await app.get(UserRoleService).setRoles(app.system, userId, staffRoles);
  if (client) await join(app, client, userId, roles);
  const { accessToken } = await app.get(SessionService).open(Context.anonymous(), userId);
  return Object.assign(app.client({ authorization: `Bearer ${accessToken}` }), {
    userId,
    address,
    id: toGlobalId('UserNode', userId),
  });
}

async function join(app, { clientId }, userId, roles = []) {
  const { id: membershipId } = await app.database.create(app.system, Membership, { clientId, userId });
  for (const roleId of roles) await app.database.create(app.system, MembershipRole, { membershipId, roleId });
}

export async function newClient(app, name = 'Acme') {
  const owner = await person(app);
  const { id: clientId } = await app.database.create(app.system, Client, { name, ownerId: owner.userId });
  await join(app, { clientId }, owner.userId);
  return { clientId, id: toGlobalId('ClientNode', clientId), owner };
}
