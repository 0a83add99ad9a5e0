import { type Context, Database, LysError } from '@lys/core';
import { PasswordCheck, SessionService, SingleUseTokens, UserService } from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import type { RegistrationResponseJSON } from '@simplewebauthn/server';
import { FactorChanges } from '../factor/factor-changes.js';
import type { NewPasskeyNode } from '../factor/factor.node.js';
import { Factors } from '../factor/factors.js';
import { Site } from '../site.js';
import { Passkey } from './passkey.entity.js';
import type { ConfirmPasskeyRegistrationInput } from './passkey.inputs.js';
import type { PasskeyCeremonyNode } from './passkey.node.js';
import {
  badResponse,
  CEREMONY_SECONDS,
  descriptorOf,
  digestOf,
  handleOf,
  responseIn,
  staleCeremony,
  TRANSPORTS,
  verified,
} from './webauthn.js';

const PURPOSE = 'passkey-registration';
const [MAX_PASSKEYS, MAX_ID_BYTES] = [20, 1023];
// Ed25519, ES256 and RS256.
const supportedAlgorithmIDs = [-8, -7, -257];

interface Ceremony {
  readonly challenge: string;
  readonly sessionId: string;
  readonly confinedTo?: string;
}

const sessionOf = ({ caller }: Context): string => (caller.kind === 'user' ? caller.sessionId : '');

/** Adds and removes the caller's passkeys. Call each method outside a transaction. */
@Injectable()
export class PasskeyRegistration {
  constructor(
    private readonly factors: Factors,
    private readonly changes: FactorChanges,
    private readonly users: UserService,
    private readonly passwords: PasswordCheck,
    private readonly sessions: SessionService,
    private readonly tokens: SingleUseTokens,
    private readonly site: Site,
    private readonly database: Database,
  ) {}

  async start(ctx: Context, password?: string): Promise<PasskeyCeremonyNode> {
    await this.passwords.confirm(ctx, password);
    const { id, emailAddress } = await this.users.query(ctx).withId(ctx.userId).with('emailAddress').one();
    const { generateRegistrationOptions } = await import('@simplewebauthn/server');
    const options = await generateRegistrationOptions({
      rpName: this.site.name,
      rpID: this.site.domain,
      userID: new Uint8Array(handleOf(id)),
      userName: emailAddress.address,
      userDisplayName: emailAddress.address,
      attestationType: 'none',
      excludeCredentials: (await this.withRoom(ctx)).map(descriptorOf),
      // Both are what lets it sign in alone.
      authenticatorSelection: { residentKey: 'required', userVerification: 'required' },
      supportedAlgorithmIDs,
      timeout: CEREMONY_SECONDS * 1000,
    });
    const confinedTo = password ? undefined : (await this.sessions.proofOf(ctx))?.confinedTo;
    const ceremony: Ceremony = { challenge: options.challenge, sessionId: sessionOf(ctx), confinedTo };
    return { options, token: this.tokens.issue(PURPOSE, ceremony, CEREMONY_SECONDS) };
  }

  async confirm(
    ctx: Context,
    { token, response: given, name }: ConfirmPasskeyRegistrationInput,
  ): Promise<NewPasskeyNode> {
    const response = responseIn<RegistrationResponseJSON>(given);
    const ceremony = await this.tokens.spend<Ceremony>(ctx, PURPOSE, token);
    if (ceremony?.sessionId !== sessionOf(ctx)) throw staleCeremony();
    const values = {
      ...(await this.verify(response, ceremony)),
      name: name?.trim() || 'Passkey',
      userId: ctx.userId,
      confinedTo: ceremony.confinedTo,
    };

    return this.database.transaction(ctx, async (ctx) => {
      const [user, system] = [
        await this.users.lock(ctx, ctx.userId),
        ctx.asSystem('the ceremony was the proof'),
      ];
      await this.withRoom(ctx);
      const known = this.database.query(system, Passkey).where({ credentialDigest: values.credentialDigest });
      if (await known.exists()) throw badResponse('is of a passkey that is registered already');
      const recoveryCodes = await this.changes.add(ctx, user, 'passkey', () =>
        this.database.create(system, Passkey, values),
      );
      return { passkey: await known.one(), recoveryCodes };
    });
  }

  remove(ctx: Context, id: string, password?: string): Promise<void> {
    return this.changes.remove(ctx, password, 'passkey', (ctx) =>
      this.factors.passkeysOf(ctx, ctx.userId).withId(id).deleteAll(),
    );
  }

  private async withRoom(ctx: Context): Promise<Passkey[]> {
    const passkeys = await this.factors.passkeysOf(ctx, ctx.userId).many();
    if (passkeys.length >= MAX_PASSKEYS)
      throw new LysError('CONFLICT', `An account has ${MAX_PASSKEYS} passkeys at most.`);
    return passkeys;
  }

  private async verify(
    response: RegistrationResponseJSON,
    { challenge }: Ceremony,
  ): Promise<
    Pick<Passkey, 'credentialId' | 'credentialDigest' | 'publicKey' | 'counter' | 'transports' | 'isBackedUp'>
  > {
    const [{ verifyRegistrationResponse }, { decodeAttestationObject, isoBase64URL }] = await Promise.all([
      import('@simplewebauthn/server'),
      import('@simplewebauthn/server/helpers'),
    ]);
    const { registrationInfo } = await verified(async () => {
      const attestation = decodeAttestationObject(isoBase64URL.toBuffer(response.response.attestationObject));
      // Checking a certificate would fetch whatever URL it names. A browser leaves a self-signed statement in.
      const isSelfSigned = attestation.get('fmt') === 'packed' && !attestation.get('attStmt').get('x5c');
      if (attestation.get('fmt') !== 'none' && !isSelfSigned) throw badResponse('must have no attestation');
      return verifyRegistrationResponse({
        response,
        expectedChallenge: challenge,
        expectedOrigin: this.site.origins,
        expectedRPID: this.site.domain,
        requireUserVerification: true,
        supportedAlgorithmIDs,
      });
    });
    const { id, publicKey, counter, transports } = registrationInfo.credential;
    if (Buffer.byteLength(id, 'base64url') > MAX_ID_BYTES) throw badResponse('has an id that is too long');
    return {
      credentialId: id,
      credentialDigest: digestOf(id),
      publicKey: Buffer.from(publicKey).toString('base64url'),
      counter,
      transports: TRANSPORTS.filter(
        (each) => Array.isArray(transports) && (transports as string[]).includes(each),
      ),
      isBackedUp: registrationInfo.credentialBackedUp,
    };
  }
}
