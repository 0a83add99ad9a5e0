import { hash, randomBytes } from 'node:crypto';
import { crc32 } from 'node:zlib';

// A key is its prefix, 192 random bits and a CRC-32, in hexadecimal. A scanner can so tell a real one offline.

const checksumOf = (text: string): string => crc32(text).toString(16).padStart(8, '0');

export function newKey(prefix: string): string {
  const text = prefix + randomBytes(24).toString('hex');
  return text + checksumOf(text);
}

export const isWellFormed = (key: string): boolean => checksumOf(key.slice(0, -8)) === key.slice(-8);

/** A key is too random to guess, so a quick hash is enough. */
export const hashOf = (key: string): string => hash('sha256', key);
