import { BaseModule } from '@lys/base';
import { toGlobalId } from '@lys/core';
import { TestApp, type TestAppOptions } from '@lys/test-support';
import { AccountService, UserAuthModule } from '../src/index.js';

export const PASSWORD = 'correct horse 1';
export const REFRESH = 'mutation { refreshAccessToken { success xsrfToken } }';
export const ME = '{ connectedUser { emailAddress { address } } }';
export const PROFILE =
  'id emailAddress { address validatedAt lastValidationRequestAt } status { code } language { code } privateData { firstName lastName gender { code } anonymizedAt }';

/** Base and user-auth alone: a product with no tenants. */
export function startAccounts(options: TestAppOptions = {}) {
  return TestApp.start({ imports: [BaseModule.forRoot(), UserAuthModule.forRoot()], ...options });
}

let users = 0;

export async function newUser(app, account = {}, options = {}) {
  const address = `user${++users}@example.com`;
  const user = await app
    .get(AccountService)
    .create(app.system, { email: address, password: PASSWORD, ...account }, options);
  return {
    ...user,
    address,
    globalId: toGlobalId('UserNode', user.id),
    signIn: () => app.client().signIn(address, PASSWORD),
  };
}

export const newAdmin = async (app) => (await newUser(app, {}, { superUser: true })).signIn();
export const login = (app, address, password = PASSWORD) =>
  app.client().try('login', { login: address, password });
