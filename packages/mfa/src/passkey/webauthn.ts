import { createHash } from 'node:crypto';
import { LysError } from '@lys/core';
import type { AuthenticatorTransportFuture } from '@simplewebauthn/server';
import type { Passkey } from './passkey.entity.js';

export const CEREMONY_SECONDS = 300;

export const TRANSPORTS: readonly string[] = [
  'ble',
  'cable',
  'hybrid',
  'internal',
  'nfc',
  'smart-card',
  'usb',
];

export const digestOf = (credentialId: string): string =>
  createHash('sha256').update(credentialId).digest('hex');

/** The user's id is the handle, so that an authenticator holds nothing that names them for good. */
export const handleOf = (userId: string): Buffer => Buffer.from(userId.replaceAll('-', ''), 'hex');

export const descriptorOf = ({
  credentialId,
  transports,
}: Passkey): { id: string; transports: AuthenticatorTransportFuture[] } => ({
  id: credentialId,
  transports: transports as AuthenticatorTransportFuture[],
});

export const staleCeremony = (): LysError =>
  LysError.at('token', 'has expired, or has been used. Start again', 'INVALID_CHALLENGE');

export const badResponse = (why: string): LysError => LysError.at('response', why, 'INVALID_PASSKEY');

/** A front end may send the JSON as a text. */
export function responseIn<Response extends { id: string }>(given: unknown): Response {
  try {
    const response = (typeof given === 'string' ? JSON.parse(given) : given) as Response & {
      response: unknown;
    };
    if (typeof response.id === 'string' && response.response && typeof response.response === 'object')
      return response;
  } catch {
    // It is refused below, as any other shape is.
  }
  throw badResponse("must be what the credential's toJSON() gives");
}

/** The library throws for each check that fails, and says which. */
export async function verified<Result extends { verified: boolean }>(
  check: () => Promise<Result>,
): Promise<Result & { verified: true }> {
  const result = await check().catch((error: unknown) => {
    throw error instanceof LysError
      ? error
      : badResponse(`is refused: ${(error as Error).message.slice(0, 300)}`);
  });
  if (!result.verified) throw badResponse('has a wrong signature');
  return result as Result & { verified: true };
}
