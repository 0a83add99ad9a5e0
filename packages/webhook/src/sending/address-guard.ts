import { Resolver } from 'node:dns/promises';
import { isIP } from 'node:net';
import { LysError, OptionRisks } from '@lys/core';
import { Injectable } from '@nestjs/common';
import ipaddr from 'ipaddr.js';
import { WebhookSettings } from '../webhook-settings.js';

const MAX_URL_LENGTH = 2000;
const GLOBAL_IPV6 = ipaddr.parseCIDR('2000::/3');
const NEEDS_HTTPS = 'must begin with https://';

/** The URL leads where nothing may be sent. Its message continues `url`. */
export class RefusedAddress extends Error {}

/** Keeps a client's URL from leading into the host's own network. */
@Injectable()
export class AddressGuard extends OptionRisks {
  readonly #allowed: ReturnType<typeof ipaddr.parseCIDR>[];

  constructor(private readonly settings: WebhookSettings) {
    super();
    this.#allowed = settings.options.allowAddresses.map((text) => {
      if (text.includes('/')) return ipaddr.parseCIDR(text);
      const address = ipaddr.process(text);
      return [address, address.toByteArray().length * 8];
    });
  }

  risks(): string[] {
    const { allowAddresses } = this.settings.options;
    return allowAddresses.length > 0
      ? [
          `Option allowAddresses of webhook lets any client have requests sent to ${allowAddresses.join(', ')}.`,
        ]
      : [];
  }

  /** The URL to store. A name that has no address yet passes, since each attempt asks again. */
  async checkUrl(written: string): Promise<string> {
    const text = written.trim();
    const url = /[\s\p{C}]/u.test(text) ? null : URL.parse(text);
    if (!url || !/^https?:$/.test(url.protocol) || url.href.length > MAX_URL_LENGTH)
      throw LysError.at(
        'url',
        `must be a URL such as https://example.com/hooks, of ${MAX_URL_LENGTH} characters at most`,
      );
    if (url.username || url.password) throw LysError.at('url', 'must have no user name or password');
    if (url.hash) throw LysError.at('url', 'must have no fragment, which is never sent');
    await this.addressesOf(url).catch((error: unknown) => {
      if (error instanceof RefusedAddress) throw LysError.at('url', error.message);
      if (url.protocol === 'http:') throw LysError.at('url', NEEDS_HTTPS);
    });
    return url.href;
  }

  /** Connect to these and no others: a second look-up could answer differently. */
  async addressesOf({ hostname, protocol }: URL): Promise<string[]> {
    const addresses = await this.resolve(hostname.replace(/^\[|\]$/g, ''));
    if (addresses.length === 0)
      throw Object.assign(new Error('The name has no address.'), { code: 'ENOTFOUND' });
    const others = addresses.filter((address) => !this.isAllowed(address));
    if (!others.every(isPublic)) throw new RefusedAddress('leads to a private address');
    if (others.length > 0 && protocol === 'http:') throw new RefusedAddress(NEEDS_HTTPS);
    return addresses;
  }

  private async resolve(name: string): Promise<string[]> {
    if (isIP(name)) return [name];
    if (/(^|\.)localhost\.?$/.test(name)) return ['127.0.0.1'];
    return (this.settings.options.resolve ?? askDns)(name);
  }

  private isAllowed(text: string): boolean {
    const address = ipaddr.process(text);
    return this.#allowed.some((range) => range[0].kind() === address.kind() && address.match(range));
  }
}

function isPublic(text: string): boolean {
  const address = ipaddr.process(text);
  return address.range() === 'unicast' && (address.kind() === 'ipv4' || address.match(GLOBAL_IPV6));
}

/** Not `dns.lookup`, whose few threads a name that never answers would take from everyone. */
async function askDns(name: string): Promise<string[]> {
  const resolver = new Resolver({ timeout: 2000, tries: 2 });
  const answers = await Promise.allSettled([resolver.resolve4(name), resolver.resolve6(name)]);
  return answers.flatMap((answer) => (answer.status === 'fulfilled' ? answer.value : []));
}
