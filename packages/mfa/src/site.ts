import { BootError, LysConfig } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { MfaSettings } from './mfa-settings.js';

/** The product as an authenticator knows it. */
@Injectable()
export class Site {
  readonly name: string;
  readonly domain: string;
  readonly origins: string[];

  constructor({ options: { issuer, passkeys } }: MfaSettings, config: LysConfig) {
    const front = new URL(config.frontPage('/'));
    this.name = issuer ?? front.hostname;
    this.domain = passkeys.domain ?? front.hostname;
    const api = config.publicUrl ? [new URL(config.publicUrl).origin] : [];
    this.origins = [front.origin, ...config.frontOrigins, ...api, ...passkeys.origins];
    if (!`.${front.hostname}`.endsWith(`.${this.domain}`))
      throw new BootError([
        "Option passkeys.domain of mfa does not cover frontUrl's host, so browsers would refuse it.",
      ]);
  }
}
