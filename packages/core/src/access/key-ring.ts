import { createSecretKey, hkdfSync, type KeyObject } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { LysConfig } from '../config/lys-config.js';

type Keys = readonly [current: KeyObject, ...earlier: KeyObject[]];

/** Derives one key for each purpose and secret, once. */
@Injectable()
export class KeyRing {
  readonly #keys = new Map<string, Keys>();

  constructor(private readonly config: LysConfig) {}

  keysFor(purpose: string): Keys {
    let keys = this.#keys.get(purpose);
    if (!keys) {
      const derive = (secret: string): KeyObject =>
        createSecretKey(Buffer.from(hkdfSync('sha256', secret, 'lys', purpose, 32)));
      const [current = '', ...earlier] = this.config.secrets;
      this.#keys.set(purpose, (keys = [derive(current), ...earlier.map(derive)]));
    }
    return keys;
  }
}
