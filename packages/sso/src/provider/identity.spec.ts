import { identityOf } from './identity.js';

const GOOGLE = {
  iss: 'https://accounts.google.com',
  sub: '1',
  email: 'ann@acme.example',
  email_verified: true,
};
const THIN = { iss: 'https://acme.okta.test', sub: '1', email: 'ann@acme.example' };
const tenant = { clientId: 'acme', trustsAddresses: true };

it.each([
  ["a personal Google account, at the host's provider", true, undefined, GOOGLE, {}],
  ["the same, at a client's", false, tenant, GOOGLE, {}],
  ["a company's Google account", true, tenant, { ...GOOGLE, hd: 'acme.example' }, {}],
  [
    'what UserInfo says of the same address',
    true,
    undefined,
    THIN,
    { email: 'Ann@acme.example', email_verified: true },
  ],
  ['what it says of another', false, undefined, THIN, { email: 'eve@acme.example', email_verified: true }],
  [
    'its no, where silence is trusted',
    false,
    tenant,
    THIN,
    { email: 'ann@acme.example', email_verified: false },
  ],
])('takes %s for verified: %s', (_case, isVerified, tenant, token, more) => {
  expect(identityOf({ tenant }, token, more).isVerified).toBe(isVerified);
});
