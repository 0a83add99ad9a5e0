import { checkServerIdentity, type ConnectionOptions } from 'node:tls';
import type { DatabaseSettings } from '../../../config/database-settings.js';

/** The settings whose server has been found to have no TLS, so that it is not asked with each connection. */
const withoutTls = new WeakSet<DatabaseSettings>();

export function tlsOptions(settings: DatabaseSettings): ConnectionOptions {
  const { sslMode, sslCa, sslClient, host = '' } = settings;
  return {
    ca: sslCa,
    ...sslClient,
    rejectUnauthorized: sslMode.startsWith('verify'),
    checkServerIdentity: (_name, certificate) =>
      sslMode === 'verify-full' ? checkServerIdentity(host, certificate) : undefined,
  };
}

/** Why TLS did not work, where clear text still may: the server has none, or this try has failed. */
export type NoTls = 'absent' | 'failed' | undefined;

/** Connects with TLS or without, as the mode says. Only `prefer` goes on in clear. */
export async function withSslMode<C>(
  settings: DatabaseSettings,
  connect: (encrypts: boolean) => Promise<C>,
  noTlsIn: (error: unknown) => NoTls,
): Promise<C> {
  const { sslMode, host } = settings;
  if (sslMode !== 'prefer') return connect(sslMode !== 'disable');
  if (host?.startsWith('/')) return connect(false);
  let failure: unknown;
  if (!withoutTls.has(settings)) {
    try {
      return await connect(true);
    } catch (error) {
      if (!noTlsIn(error)) throw error;
      if (noTlsIn(error) === 'absent') withoutTls.add(settings);
      else failure = error;
    }
  }
  return connect(false).catch((error: unknown) => {
    // The server may have gained it.
    withoutTls.delete(settings);
    throw failure ?? error;
  });
}
