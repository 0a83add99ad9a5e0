import { BaseModule } from '@lys/base';
import { OrganizationModule } from '@lys/organization';
import { TestApp } from '@lys/test-support';
import { UserAuthModule } from '@lys/user-auth';
import { UserRoleModule } from '@lys/user-role';
import { SsoModule } from '../src/index.js';

export { ME, newUser, PASSWORD } from '../../user-auth/test/accounts.js';

export const LINKS = '{ mySsoLinks { links { id provider externalEmail } } }';

export function startSso(sso, options = {}, organization = {}) {
  const apps = [
    BaseModule.forRoot(),
    UserAuthModule.forRoot(),
    UserRoleModule.forRoot(),
    OrganizationModule.forRoot(organization),
  ];
  return TestApp.start({ ...options, imports: [...apps, SsoModule.forRoot(sso)] });
}

export const outcomeAt = (page) => page.searchParams.get('error') ?? 'OK';

export const createClient = (client, ssoToken, more = {}) =>
  client.mutate(
    'createClientWithSso',
    { ssoToken, clientName: 'Engines', languageCode: 'fr', ...more },
    'id name',
    'CreateClientWithSSOInput',
  );

/** Gives a client a provider, and proves its domain. `records` is what the application's `resolveTxt` reads. */
export async function bringProvider(owner, idp, domain, records, inputs = {}) {
  const given = {
    issuer: idp.url,
    oidcClientId: idp.options.clientId,
    oidcClientSecret: idp.options.clientSecret,
    ...inputs,
  };
  const { callbackUrl, loginUrl } = await owner.do('configureClientSso', given, 'callbackUrl loginUrl');
  const { id, recordName, recordValue } = await owner.do(
    'addClientSsoDomain',
    { name: domain },
    'id recordName recordValue',
  );
  records.set(recordName, [['v=other'], [recordValue.slice(0, 9), recordValue.slice(9)]]);
  await owner.do('verifyClientSsoDomain', { id });
  idp.register(callbackUrl);
  return { path: new URL(loginUrl).pathname, domainId: id };
}

export const txtFrom = (records) => async (name) =>
  records.get(name) ?? Promise.reject({ code: 'ENOTFOUND' });
