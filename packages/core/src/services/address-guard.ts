import { Resolver } from 'node:dns/promises';
import { once } from 'node:events';
import { type IncomingMessage, request as plainRequest } from 'node:http';
import { request as secureRequest } from 'node:https';
import { isIP, type LookupFunction } from 'node:net';
import ipaddr from 'ipaddr.js';
import { z } from 'zod';
import { option } from '../config/option-rules.js';
import { LysError } from '../errors/lys-error.js';

const MAX_URL_LENGTH = 2000;
const GLOBAL_IPV6 = ipaddr.parseCIDR('2000::/3');
const NEEDS_HTTPS = 'must begin with https://';

/** The URL leads where nothing may be sent. Its message continues the field's name. */
export class RefusedAddress extends Error {}

/** The options of an app that sends requests where a client says. */
export interface AddressOptions {
  /** Private addresses or ranges that it may reach, such as `10.1.0.0/16`. These alone may use plain HTTP. */
  allowAddresses?: string[];
  /** Gives a name's IP addresses. Default: the machine's DNS servers. */
  resolve?: (hostname: string) => Promise<string[]>;
}

/** What `AddressGuard.send` sends. */
export interface GuardedRequest {
  readonly method: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly body?: string;
  readonly signal: AbortSignal;
}

/** Keeps a URL that a client gave from leading into the host's own network. */
export class AddressGuard {
  /** The rules of `AddressOptions`, to spread into an app's schema. */
  static readonly options: { [Name in keyof AddressOptions]-?: z.ZodType<AddressOptions[Name]> } = {
    allowAddresses: z
      .array(
        option.text.refine(
          (text) => ipaddr.isValid(text) || ipaddr.isValidCIDR(text),
          'must be an IP address, or a range such as 10.1.0.0/16',
        ),
        'must be a list',
      )
      .optional(),
    resolve: z
      .custom<AddressOptions['resolve']>((value) => typeof value === 'function', 'must be a function')
      .optional(),
  };

  readonly #allowed: ReturnType<typeof ipaddr.parseCIDR>[];

  constructor(private readonly given: AddressOptions = {}) {
    this.#allowed = (given.allowAddresses ?? []).map((text) => {
      if (text.includes('/')) return ipaddr.parseCIDR(text);
      const address = ipaddr.process(text);
      return [address, address.toByteArray().length * 8];
    });
  }

  /** For the app's `OptionRisks`. */
  risksOf(app: string): string[] {
    const allowed = this.given.allowAddresses?.join(', ');
    return allowed
      ? [`Option allowAddresses of ${app} lets any client have requests sent to ${allowed}.`]
      : [];
  }

  /** The URL to store. A name that has no address yet passes, since each request asks again. */
  async checkUrl(written: string, path = 'url'): Promise<string> {
    const text = written.trim();
    const url = /[\s\p{C}]/u.test(text) ? null : URL.parse(text);
    if (!url || !/^https?:$/.test(url.protocol) || url.href.length > MAX_URL_LENGTH)
      throw LysError.at(
        path,
        `must be a URL such as https://example.com/path, of ${MAX_URL_LENGTH} characters at most`,
      );
    if (url.username || url.password) throw LysError.at(path, 'must have no user name or password');
    if (url.hash) throw LysError.at(path, 'must have no fragment, which is never sent');
    await this.addressesOf(url).catch((error: unknown) => {
      if (error instanceof RefusedAddress) throw LysError.at(path, error.message);
      if (url.protocol === 'http:') throw LysError.at(path, NEEDS_HTTPS);
    });
    return url.href;
  }

  /** Gives the answer once its headers have come. It follows no redirect. Read its body, or destroy it. */
  async send(url: URL, { method, headers, body, signal }: GuardedRequest): Promise<IncomingMessage> {
    const addresses = await Promise.race([this.addressesOf(url), once(signal, 'abort').then(() => [])]);
    signal.throwIfAborted();
    // It connects to these and no others: a second look-up could answer differently.
    const found = addresses.map((address) => ({ address, family: isIP(address) }));
    const lookup: LookupFunction = (_name, { all }, done) =>
      setImmediate(() => (all ? done(null, found) : done(null, found[0]?.address ?? '', found[0]?.family)));
    const length = body === undefined ? {} : { 'content-length': Buffer.byteLength(body) };
    return new Promise((resolve, reject) => {
      // With no agent there is no proxy, and no kept connection to an address that was checked earlier.
      const options = { method, headers: { ...headers, ...length }, lookup, signal, agent: false };
      (url.protocol === 'https:' ? secureRequest : plainRequest)(url, options)
        .on('response', resolve)
        .on('error', reject)
        .on('close', () => reject(new Error('The connection was closed.')))
        .end(body);
    });
  }

  private async addressesOf({ hostname, protocol }: URL): Promise<string[]> {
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
    return (this.given.resolve ?? askDns)(name);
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
