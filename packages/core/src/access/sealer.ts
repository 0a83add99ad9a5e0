import { createCipheriv, createDecipheriv, createHmac, type KeyObject, randomBytes } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { KeyRing } from './key-ring.js';

const CIPHER = 'aes-256-gcm';
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

/** Keeps text unreadable to whoever has the database but not the secret. */
@Injectable()
export class Sealer {
  constructor(private readonly ring: KeyRing) {}

  /** Encrypts and authenticates. */
  seal(purpose: string, text: string): string {
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv(CIPHER, this.ring.keysFor(`seal:${purpose}`)[0], nonce);
    return Buffer.concat([nonce, cipher.update(text), cipher.final(), cipher.getAuthTag()]).toString(
      'base64url',
    );
  }

  /** Undefined if the text was altered, sealed for another purpose, or under a secret that is gone. */
  open(purpose: string, sealed: string): string | undefined {
    for (const key of this.ring.keysFor(`seal:${purpose}`)) {
      const text = openWith(key, sealed);
      if (text !== undefined) return text;
    }
    return undefined;
  }

  /** @internal Whether it was sealed under the current secret. */
  isCurrent(purpose: string, sealed: string): boolean {
    return openWith(this.ring.keysFor(`seal:${purpose}`)[0], sealed) !== undefined;
  }

  /** 64 hexadecimal digits that stand for a text without revealing it. They change with the secret. */
  fingerprint(purpose: string, text: string): string {
    return createHmac('sha256', this.ring.keysFor(`fingerprint:${purpose}`)[0])
      .update(text)
      .digest('hex');
  }
}

function openWith(key: KeyObject, sealed: string): string | undefined {
  const bytes = Buffer.from(sealed, 'base64url');
  try {
    const decipher = createDecipheriv(CIPHER, key, bytes.subarray(0, NONCE_BYTES), {
      authTagLength: TAG_BYTES,
    });
    decipher.setAuthTag(bytes.subarray(-TAG_BYTES));
    return Buffer.concat([
      decipher.update(bytes.subarray(NONCE_BYTES, -TAG_BYTES)),
      decipher.final(),
    ]).toString();
  } catch {
    return undefined;
  }
}
