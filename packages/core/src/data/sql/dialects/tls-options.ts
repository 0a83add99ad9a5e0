import { checkServerIdentity, type ConnectionOptions } from 'node:tls';
import type { DatabaseSettings } from '../../../config/database-settings.js';

export function tlsOptions({ sslMode, sslCa, host = '' }: DatabaseSettings): ConnectionOptions | undefined {
  if (sslMode === 'disable') return undefined;
  return {
    ca: sslCa,
    rejectUnauthorized: sslMode !== 'require',
    checkServerIdentity: (_name, certificate) =>
      sslMode === 'verify-full' ? checkServerIdentity(host, certificate) : undefined,
  };
}
