import { createHash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { stripIgnoredCharacters } from 'graphql';
import { LRUCache } from 'lru-cache';
import type { Caller } from '../../access/caller.js';
import { LysConfig } from '../../config/lys-config.js';
import { BootError } from '../../errors/boot-error.js';
import { LysError } from '../../errors/lys-error.js';
import { Tools } from '../tools/tools.js';

const hashOf = (text: string): string => createHash('sha256').update(text).digest('hex');

/** The operations that clients may send by their hash and, if there is an allow-list, at all. */
@Injectable()
export class PersistedOperations {
  readonly #registered = new LRUCache<string, string>({
    max: 5000,
    maxSize: 4_000_000,
    sizeCalculation: (text) => text.length,
  });
  readonly #listed: ReadonlyMap<string, string>;
  /** Each as it was given, and without its spaces and comments. Undefined when there is no list. */
  readonly #allowed: ReadonlySet<string> | undefined;
  /** A longer text is not even split into its tokens. */
  readonly #longest: number;

  constructor(
    { options }: LysConfig,
    private readonly tools: Tools,
  ) {
    const listed = options.graphql.allowedOperations;
    this.#listed = new Map(listed?.map((text) => [hashOf(text), text]));
    this.#longest = 1000 + 4 * (listed ?? []).reduce((most, { length }) => Math.max(most, length), 0);
    const unreadable = listed?.findIndex((text) => !bare(text)) ?? -1;
    if (unreadable >= 0)
      throw new BootError([`Option graphql.allowedOperations.${unreadable} is not GraphQL.`]);
    this.#allowed = listed && new Set(listed.flatMap((text) => [text, bare(text)]));
  }

  /** For Apollo's automatic persisted queries. */
  readonly cache = {
    get: (key: string) => Promise.resolve(this.textOf(key.replace('apq:', ''))),
    set: (key: string, text: string) =>
      Promise.resolve(void (this.#allows(text) && this.#registered.set(key.replace('apq:', ''), text))),
    delete: (key: string) => Promise.resolve(this.#registered.delete(key.replace('apq:', ''))),
  };

  textOf(hash: string): string | undefined {
    return this.#listed.get(hash) ?? this.#registered.get(hash);
  }

  /** Before the text is parsed, so that one which is not listed costs little and learns nothing of the schema. */
  admit(text: unknown, caller: Caller): void {
    if (typeof text !== 'string' || caller.kind === 'service' || this.#allows(text)) return;
    throw new LysError('OPERATION_NOT_ALLOWED', 'This operation is not among graphql.allowedOperations.');
  }

  // Another service's assistant sends a tool's operation as its user.
  #allows(text: string): boolean {
    const allowed = this.#allowed;
    return (
      !allowed ||
      allowed.has(text) ||
      (text.length <= this.#longest && allowed.has(bare(text))) ||
      this.tools.all.some(({ document }) => document === text)
    );
  }
}

function bare(text: string): string {
  try {
    return stripIgnoredCharacters(text);
  } catch {
    return '';
  }
}
