import { createHash, generateKeyPairSync, randomBytes, sign } from 'node:crypto';
import { PASSWORD } from './factors.js';

const sha256 = (bytes) => createHash('sha256').update(bytes).digest();
const text = (bytes) => Buffer.from(bytes).toString('base64url');
const hex = (digits) => Buffer.from(digits, 'hex');
const cborText = (word) => Buffer.concat([Buffer.of(0x60 + word.length), Buffer.from(word)]);

/** An authenticator and its browser, written from the WebAuthn spec, for the answers that a real one never gives. */
export class Authenticator {
  id = randomBytes(16);
  keys = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  counter = 0;
  userHandle;

  create({ challenge, rp, user }, { format = 'none', ...faults } = {}) {
    this.userHandle = user.id;
    const { x, y } = this.keys.publicKey.export({ format: 'jwk' });
    const key = [
      hex('a5010203262001215820'),
      Buffer.from(x, 'base64url'),
      hex('225820'),
      Buffer.from(y, 'base64url'),
    ];
    const data = Buffer.concat([
      this.data(rp.id, 0x40, faults),
      Buffer.alloc(16),
      Buffer.of(0, 16),
      this.id,
      ...key,
    ]);
    const attestation = [
      hex('a3'),
      cborText('fmt'),
      cborText(format),
      cborText('attStmt'),
      hex('a0'),
      cborText('authData'),
    ];
    const attestationObject = text(Buffer.concat([...attestation, Buffer.of(0x58, data.length), data]));
    return this.credential({
      clientDataJSON: text(clientData('create', challenge, faults)),
      attestationObject,
    });
  }

  get({ challenge, rpId }, faults = {}) {
    const [data, client] = [this.data(rpId, 0, faults), clientData('get', challenge, faults)];
    return this.credential({
      clientDataJSON: text(client),
      authenticatorData: text(data),
      signature: text(
        sign('sha256', Buffer.concat([data, sha256(client)]), faults.key ?? this.keys.privateKey),
      ),
      userHandle: faults.userHandle ?? this.userHandle,
    });
  }

  data(rpId, flags, { domain = rpId, isVerified = true }) {
    return Buffer.concat([sha256(domain), Buffer.of(flags | (isVerified ? 5 : 1), 0, 0, 0, this.counter)]);
  }

  credential(response) {
    return {
      id: text(this.id),
      rawId: text(this.id),
      type: 'public-key',
      clientExtensionResults: {},
      response,
    };
  }
}

const clientData = (type, challenge, { origin = 'http://localhost:3000' }) =>
  Buffer.from(JSON.stringify({ type: `webauthn.${type}`, challenge, origin }));

export const startRegistration = (client, password = PASSWORD) =>
  client.get(
    'mutation ($password: String) { startPasskeyRegistration(inputs: { password: $password }) { token options } }',
    { password },
  );

export const startLogin = (client, challenge?) =>
  client.get('mutation ($challenge: String) { startPasskeyLogin(challenge: $challenge) { token options } }', {
    challenge,
  });

export async function register(client, password = PASSWORD) {
  const [key, { token, options }] = [new Authenticator(), await startRegistration(client, password)];
  const inputs = { token, response: key.create(options), name: 'Laptop' };
  return Object.assign(
    key,
    await client.do('confirmPasskeyRegistration', inputs, 'passkey { id } recoveryCodes'),
  );
}

export async function tryPasskey(client, key, { challenge = undefined, ...faults } = {}) {
  const { token, options } = await startLogin(client, challenge);
  return client.try('loginWithPasskey', { token, response: key.get(options, faults) });
}
