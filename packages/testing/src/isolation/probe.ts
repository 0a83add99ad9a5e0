import { randomUUID } from 'node:crypto';
import { type JsonSchema, toGlobalId } from '@lys/core';
import { snakeCase } from '@lys/core/internal';
import type { Answer } from '../test-client.js';
import type { Arena, Attempt } from './arena.js';
import { type Candidate, type Candidates, idsOf, mayBeId, spell, type Target } from './candidates.js';
import { type Document, documentOf, type Field, pathsIn } from './document.js';
import { gistOf } from './evidence.js';
import type { IsolationReport, Leak, Operation, Persona } from './report.js';
import { neededFor, type Slot, slotsOf, variablesOf } from './slots.js';
import type { Tenant } from './tenants.js';

export interface Subject {
  readonly field: Field;
  readonly operation: 'query' | 'mutation' | 'subscription';
  readonly caller: Leak['caller'];
  /** The table of the rows that it is about, if that is known. */
  readonly table: string;
  readonly limits: JsonSchema;
  /** Values by slot, from the option `inputs`. */
  readonly given: Readonly<Record<string, unknown>>;
  readonly isDeletion: boolean;
  /** Whether its access levels open it to such a caller. */
  readonly isFor: (persona: Persona) => boolean;
}

export interface Surroundings {
  readonly arena: Arena;
  readonly candidates: Candidates;
  readonly report: IsolationReport;
  /** Whether each `Type.field` that was selected has ever been answered. */
  readonly coverage: Map<string, boolean>;
  readonly triedArguments: Set<unknown>;
}

const MAX_TRIES = 40;
const MAX_TARGETS = 6;
export const succeeded = ({ errors }: Answer): boolean => !errors || (errors[0]?.path?.length ?? 0) > 1;
const reasonIn = ({ errors }: Answer): string =>
  `${errors?.[0]?.extensions.code}: ${errors?.[0]?.extensions.detail}`;

/** An id that no row has, and that sorts where `id` does, since an argument may take it as a bound. */
export const neighbourOf = (id: string): string => id.slice(0, 24) + randomUUID().slice(24);

/** One webservice and one caller: finds arguments that work on the caller's own rows, and then swaps in the other's. */
export class Probe {
  /** Queries that worked, to be sent again once the other tenant has grown. */
  readonly repeatable: Attempt[] = [];
  readonly #omitted = new Set<string>();
  readonly #nodes = new Map<string, readonly string[]>();
  readonly #tried = new Map<string, number>();
  /** Optional slots that the webservice turned out to want. */
  readonly #wanted = new Set<string>();
  #pageSize = 10;
  #document!: Document;
  #slots!: Slot[];

  constructor(
    readonly subject: Subject,
    private readonly around: Surroundings,
  ) {
    this.#write();
  }

  get slots(): readonly Slot[] {
    return this.#slots;
  }

  /** The operation with the arguments that worked, on a tenant's rows. `values`, by slot, take their place. */
  operationOf(
    own: Tenant,
    chosen: readonly Slot[],
    values: Readonly<Record<string, unknown>> = {},
  ): Operation {
    const slots = neededFor(this.#slots, [
      ...chosen,
      ...this.#slots.filter(({ key }) => key in this.subject.given || this.#wanted.has(key)),
    ]);
    const valueOf = (slot: Slot): unknown =>
      slot.key in values ? values[slot.key] : this.#chosen(slot)?.valueFor(own);
    return {
      query: this.#document.query,
      variables: variablesOf(slots.map((slot) => [slot, valueOf(slot)])),
    };
  }

  /** Whether the slot is the webservice's own, and not that of a field in its answer. */
  isOwn({ path }: Slot): boolean {
    return this.subject.field.args.some(({ name }) => name === path[0]);
  }

  namesItsNodes({ key }: Slot): boolean {
    return this.#nodes.has(key);
  }

  /** The kind of row that an argument took. */
  targetOf(slot: Slot): Target | undefined {
    return this.#chosen(slot)?.target;
  }

  likelyTargetsOf(slot: Slot): Target[] {
    const targets = [this.#chosen(slot), ...this.#candidatesOf(slot)].flatMap((each) => each?.target ?? []);
    return [...new Set(targets)].slice(0, MAX_TARGETS);
  }

  /** Notes which of the selected fields an answer had. */
  cover(answered: ReadonlySet<string>): void {
    const { coverage } = this.around;
    for (const [path, field] of this.#document.fields)
      coverage.set(field, coverage.get(field) || answered.has(path));
  }

  async learnTypes(send?: (operation: Operation) => Promise<Answer>): Promise<void> {
    for (const slot of this.#idSlots().toSorted((a, b) => a.options.length - b.options.length))
      await this.#learnType(slot, send);
  }

  async isRefused(): Promise<boolean> {
    return (await this.#makeWork([])).errors?.[0]?.message === 'PERMISSION_DENIED';
  }

  /** Says why the webservice never worked, if it did not. */
  async run(): Promise<string | undefined> {
    const { report } = this.around;
    const { field, caller } = this.subject;
    await this.learnTypes();

    const plain = await this.#makeWork([]);
    if (succeeded(plain) && this.subject.operation === 'query') await this.#browse();
    for (const slot of this.#idSlots().filter((each) => this.#isWorthSwapping(each))) {
      const control = slot.options.length > 0 && succeeded(plain) ? await this.#makeWork([slot]) : plain;
      if (caller === 'owner' && succeeded(plain) && !succeeded(control))
        report.gap(
          `${field.name}(${slot.key})`,
          `It took none of the caller's own ids. ${reasonIn(control)}`,
        );
      for (const target of this.#targetsOf(slot, succeeded(control))) await this.#swap(slot, target);
      // With no client, or no parent, a row might become everyone's.
      if (this.subject.operation === 'mutation' && slot.options.includes(slot.key))
        await this.around.arena.send(await this.#attempt([slot], null));
    }
    return succeeded(plain) ? undefined : reasonIn(plain);
  }

  /** Each mutation that succeeds costs a new tenant, so it leaves out the fields that another operation has tried. */
  #isWorthSwapping(slot: Slot): boolean {
    const { triedArguments } = this.around;
    const argument = this.#document.args.get(String(slot.path[0]));
    const isNew = !triedArguments.has(argument);
    triedArguments.add(argument);
    return isNew || this.isOwn(slot) || this.subject.operation !== 'mutation';
  }

  #idSlots(): Slot[] {
    return this.#slots.filter((slot) => mayBeId(slot) && !(slot.key in this.subject.given));
  }

  #write(from = 'first'): void {
    const { operation, field, limits } = this.subject;
    this.#document = documentOf(operation, field, this.#omitted, `${from}: ${this.#pageSize}`);
    this.#slots = slotsOf(this.#document.args, limits);
  }

  #candidatesOf(slot: Slot): Candidate[] {
    const { given, table } = this.subject;
    if (slot.key in given) return [{ valueFor: () => given[slot.key] }];
    return this.around.candidates.of(slot, table, this.#nodes.get(slot.key));
  }

  #chosen(slot: Slot): Candidate | undefined {
    return this.#candidatesOf(slot)[this.#tried.get(slot.key) ?? 0];
  }

  async #attempt(chosen: readonly Slot[], value?: unknown): Promise<Attempt> {
    const { arena } = this.around;
    const { field, caller } = this.subject;
    await arena.refresh();
    const values = value !== undefined && chosen[0] ? { [chosen[0].key]: value } : {};
    return { webservice: field.name, caller, ...this.operationOf(arena.attacker, chosen, values) };
  }

  /** An argument that is declared with `@IdArg` or `@IdField` names its types when it refuses another. */
  async #learnType(slot: Slot, send?: (operation: Operation) => Promise<Answer>): Promise<void> {
    if (slot.type.name !== 'ID') return;
    const attempt = await this.#attempt([slot], toGlobalId('NoSuchNode', randomUUID()));
    const { errors = [] } = await (send ? send(attempt) : this.around.arena.send(attempt));
    if (this.#shrinkFor(errors[0]?.message)) return this.#learnType(slot, send);
    const [, name, nodes] = /^(\w+) is not the id of a (.+)$/.exec(errors[0]?.extensions.detail ?? '') ?? [];
    if (name === slot.name && nodes) this.#nodes.set(slot.key, nodes.split(' or a '));
  }

  /** Tries other values wherever an error points, and leaves out the fields that fail. */
  async #makeWork(chosen: readonly Slot[]): Promise<Answer> {
    const { arena } = this.around;
    let first: Answer | undefined;
    for (let tries = 0; ; tries++) {
      const attempt = await this.#attempt(chosen);
      const answer = await arena.send(attempt);
      this.cover(pathsIn(answer.data));
      if (!answer.errors && this.subject.operation === 'query') this.repeatable.push(attempt);
      if (succeeded(answer) && (this.subject.operation === 'mutation' || !answer.errors)) return answer;
      first ??= answer;
      if (tries === MAX_TRIES || !(this.#tryAnother(answer, chosen) || this.#omitFailed(answer))) {
        if (succeeded(answer)) return answer;
        for (const { key } of chosen) this.#tried.delete(key);
        return tries < MAX_TRIES ? answer : first;
      }
    }
  }

  /** Halves the pages of an operation that was too complex, while it can. */
  #shrinkFor(code: string | undefined): boolean {
    if (code !== 'QUERY_TOO_COMPLEX' || this.#pageSize === 1) return false;
    this.#pageSize >>= 1;
    this.#write();
    return true;
  }

  #tryAnother({ errors = [] }: Answer, chosen: readonly Slot[]): boolean {
    const { code = '', fields = [] } = errors[0]?.extensions ?? {};
    if (this.#shrinkFor(code)) return true;
    const isNamed = ({ name }: Slot): boolean => fields.some(({ path }) => path.split('.').includes(name));
    const sent = neededFor(this.#slots, [
      ...chosen,
      ...this.#slots.filter(({ key }) => this.#wanted.has(key)),
    ]);
    const named = sent.filter(isNamed);
    const lacking = named.length === 0 && this.#slots.find(isNamed);
    if (lacking) return !!this.#wanted.add(lacking.key);

    const isAtRoot = errors[0]?.path?.length === 1;
    const suspects =
      named.length > 0
        ? named
        : isAtRoot &&
            (/NOT_FOUND|NOT_UUID|CONFLICT/.test(code) ||
              (code === 'PERMISSION_DENIED' && this.#nodes.size > 0))
          ? sent.filter(mayBeId).reverse()
          : [];
    const slot = suspects.find(
      (each) => (this.#tried.get(each.key) ?? 0) + 1 < this.#candidatesOf(each).length,
    );
    if (slot) this.#tried.set(slot.key, (this.#tried.get(slot.key) ?? 0) + 1);
    return !!slot;
  }

  // A field that fails takes its siblings with it, and they might have leaked.
  #omitFailed({ errors = [] }: Answer): boolean {
    const failed = errors.flatMap(
      ({ path = [] }) =>
        this.#document.fields.get(path.filter((step) => typeof step === 'string').join('.')) ?? [],
    );
    for (const field of failed) this.#omitted.add(field);
    this.#write();
    return failed.length > 0;
  }

  /** Reads each of the caller's rows, and a list from its other end too, and by text that every tenant has. */
  async #browse(): Promise<void> {
    const { arena } = this.around;
    const texts = this.#slots.filter((slot) => slot.type.name === 'String' && !mayBeId(slot));
    const attempts = [];
    for (const slot of texts)
      for (const text of ['zq', 'same']) attempts.push(await this.#attempt([slot], text));
    for (const slot of this.#slots.filter(({ key }) => this.#nodes.has(key)))
      for (const { valueFor } of this.#candidatesOf(slot))
        attempts.push(await this.#attempt([slot], valueFor(arena.attacker)));
    if (this.#document.query.includes('first: ')) {
      this.#write('last');
      attempts.push(await this.#attempt([]));
      this.#write();
    }
    for (const attempt of attempts) if (!(await arena.send(attempt)).errors) this.repeatable.push(attempt);
  }

  #targetsOf(slot: Slot, hasWorked: boolean): Target[] {
    const isCode =
      hasWorked &&
      slot.type.name === 'String' &&
      this.#candidatesOf(slot).findIndex(({ target }) => target) > (this.#tried.get(slot.key) ?? 0);
    // Each mutation that succeeds costs a new tenant, and text that takes anything is seldom a global id.
    const takesAnyText = hasWorked && slot.type.name === 'String' && this.subject.operation === 'mutation';
    const targets = isCode ? [] : this.around.candidates.targetsAmong(this.#nodes.get(slot.key));
    return targets.filter(
      ({ node, table }) => !takesAnyText || !node || snakeCase(slot.name).includes(table),
    );
  }

  /** The other tenant's row must be answered exactly as one that does not exist. */
  async #swap(slot: Slot, target: Target): Promise<void> {
    const { arena } = this.around;
    for (const index of this.#nodes.has(slot.key) || target.table === 'user' ? [0, 1, 2] : [0]) {
      const theirs = idsOf(arena.victim, target)[index];
      if (!theirs) continue;
      const ids = [neighbourOf(theirs), theirs];
      const results: { attempt: Attempt; answer: Answer }[] = [];
      for (const id of ids) {
        const attempt = await this.#attempt([slot], spell(target, id));
        results.push({ attempt, answer: await arena.send(attempt) });
      }
      const [missing, foreign] = results.map(({ answer }) =>
        this.#gist(answer, [...ids, ...ids.map((id) => spell(target, id))]),
      );
      if (results[1] && missing !== foreign)
        arena.found(
          results[1].attempt,
          this.subject.operation === 'query' ? 'read' : 'referred',
          `With the id of their ${target.table} as ${slot.key}, the answer is not that for an id which does not exist.`,
        );
    }
  }

  // Two mutations that succeed give new rows, which differ.
  #gist(answer: Answer, ids: readonly string[]): string {
    const isOwnWork = this.subject.operation === 'mutation' && succeeded(answer);
    return isOwnWork ? 'OK' : gistOf(answer, ids);
  }
}
