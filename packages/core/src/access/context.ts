import { randomUUID } from 'node:crypto';
import { Logger } from '@nestjs/common';
import { isUuid } from '../runtime/uuid.js';
import { LysError } from '../errors/lys-error.js';
import { ANONYMOUS, type Caller } from './caller.js';
import { type Claimant, claimantOf } from './claimant.js';
import type { Right } from './right.js';
import { RowScope } from './row-scope.js';
import { type NarrowedFrom, Viewer } from './viewer.js';
import { webserviceCode } from './webservice.js';

/** How long a cookie lasts, and who gets it. */
export interface CookieOptions {
  /** Zero removes the cookie. */
  readonly maxAgeSeconds: number;
  /** Lets the page's scripts read it. By default a cookie is HttpOnly. */
  readonly readable?: boolean;
  /** Shares it with this domain's subdomains. By default only the API's host gets it. */
  readonly domain?: string;
  /** Default `lax`. */
  readonly sameSite?: 'strict' | 'lax' | 'none';
  /** Default: true outside dev. */
  readonly secure?: boolean;
}

/** The HTTP request behind a context, the same on Express and on Fastify. */
export interface HttpRequest {
  /** The client's address, read through trusted proxies only. */
  readonly address: string;
  /** Aborted when the client leaves before it has its answer. */
  readonly signal: AbortSignal;
  header(name: string): string | undefined;
  cookie(name: string): string | undefined;
  setCookie(name: string, value: string, options: CookieOptions): void;
}

/** @internal The side of a transaction that a context needs. */
export interface UnitOfWork {
  readonly committed: boolean;
  afterCommit(effect: () => void): void;
}

/** @internal */
export interface ContextState {
  readonly caller: Caller;
  readonly scope: RowScope;
  readonly requestId: string;
  readonly http?: HttpRequest;
  readonly webservice?: string;
  /** Its webservice is a query, whose reads are of no use once the client has left. */
  readonly isQuery?: boolean;
  readonly systemReason?: string;
  readonly narrowedFrom?: NarrowedFrom;
  readonly transaction?: UnitOfWork;
  /** Its reads include the rows in the trash. */
  readonly seesDeleted?: boolean;
  /** Its writes erase the history of the values that they replace. */
  readonly forgets?: boolean;
  /** The context that `asSystem` was called on, whose batches of loads this one joins. */
  readonly origin?: Context;
}

/** Who is calling, which rows they may reach, and the open transaction. Services take it first. */
export class Context {
  readonly #state: ContextState;
  #viewer: Viewer | undefined;
  #claimant: Claimant | undefined;
  #loaders: Map<object, unknown> | undefined;
  /** The same context with the trash, or without it. */
  #opposite: Context | undefined;

  /** @internal */
  constructor(state: ContextState) {
    this.#state = state;
  }

  /** A context for code that runs outside a request. It reads shared rows, until `asSystem`. */
  static anonymous(): Context {
    return new Context({ caller: ANONYMOUS, scope: RowScope.SHARED, requestId: randomUUID() });
  }

  get caller(): Caller {
    return this.#state.caller;
  }

  get scope(): RowScope {
    return this.#state.scope;
  }

  get requestId(): string {
    return this.#state.requestId;
  }

  /** Whether what is written with this context joins an open transaction. */
  get inTransaction(): boolean {
    return this.#state.transaction?.committed === false;
  }

  /** Undefined outside an HTTP request. */
  get http(): HttpRequest | undefined {
    return this.#state.http;
  }

  /** The signed-in user's id. Throws `ACCESS_DENIED_ERROR` for any other caller. */
  get userId(): string {
    if (this.caller.kind !== 'user') throw signInRequired();
    return this.caller.userId;
  }

  /** The client that the caller acts in, or that `forClient` named. New rows go there. */
  get clientId(): string | undefined {
    const { scope, caller } = this.#state;
    if (scope.clientIds.length > 0) return scope.onlyClientId;
    const clients = caller.kind === 'user' ? caller.grants.clients : [];
    return clients.length === 1 ? clients[0]?.id : undefined;
  }

  /** Whether the caller is a super user, or came in by a role that reaches every client. `asSystem` changes nothing. */
  get actsAsStaff(): boolean {
    const { caller, webservice } = this.#state;
    if (caller.kind !== 'user') return false;
    const { superUser, webservices } = caller.grants;
    return superUser || (webservices.length > 0 && webservices.includes(webserviceCode(webservice ?? '')));
  }

  /** @internal */
  get state(): ContextState {
    return this.#state;
  }

  /** @internal */
  get viewer(): Viewer {
    return (this.#viewer ??= new Viewer(this.#state));
  }

  /** @internal */
  get claimant(): Claimant {
    return (this.#claimant ??= claimantOf(this.#state));
  }

  /** @internal The data layer's batches. In a WeakMap, they would outlive the collections of young objects. */
  get loaders(): Map<object, unknown> {
    return (this.#loaders ??= new Map());
  }

  /** @internal */
  get withDeleted(): Context {
    return this.#state.seesDeleted ? this : (this.#opposite ??= this.with({ seesDeleted: true }));
  }

  /** @internal */
  get withoutDeleted(): Context {
    return this.#state.seesDeleted ? (this.#opposite ??= this.with({ seesDeleted: false })) : this;
  }

  /**
   * Whether the caller has a right in a client, such as a row's. With none named, it must hold in each client of
   * the scope, or else in each of their own.
   */
  holds(right: Right, clientId?: string | null): boolean {
    const { viewer, scope } = this;
    if (viewer.ignoresRules || viewer.holdsEverywhere(right)) return true;
    if (clientId) return viewer.clientsWith(right).includes(clientId.toLowerCase());
    if (scope.clientIds.length === 0) return !scope.all && viewer.holdsInEachClient(right);
    return scope.clientIds.every((id) => viewer.clientsWith(right).includes(id));
  }

  /** Goes around the row scope and every rule. The reason is for whoever reviews the call. */
  asSystem(why: string): Context {
    if (!why?.trim()) throw new Error('asSystem needs a reason: say why the row scope must not apply.');
    return new Context({
      ...this.#state,
      scope: RowScope.ALL,
      systemReason: why,
      narrowedFrom: undefined,
      origin: this.#state.origin ?? this,
    });
  }

  /** Goes around the row scope alone: these clients' rows, with the rules still applied to the caller. */
  inClients(clientIds: readonly string[], why: string): Context {
    if (!why?.trim())
      throw new Error('inClients needs a reason: say why the caller may reach these clients.');
    return this.unscoped({ scope: RowScope.ofClients(clientIds) });
  }

  /** Narrows the scope to one of its clients: new rows default to it, and no other is written in. */
  forClient(clientId: string): Context {
    const scope = RowScope.of(this.scope.ownerId, [clientId?.toLowerCase()]);
    if (!isUuid(clientId) || !this.scope.covers(scope))
      throw LysError.at('clientId', 'names no known client', 'NOT_FOUND');
    const { systemReason, narrowedFrom = this.scope.all ? 'staff' : 'caller' } = this.#state;
    return this.with({
      scope,
      systemReason: undefined,
      narrowedFrom: systemReason ? 'system' : narrowedFrom,
    });
  }

  /** Runs an effect once the transaction has committed, or now if there is none. Its failure is only logged. */
  afterCommit(effect: () => unknown): void {
    const run = async (): Promise<unknown> => await effect();
    const safely = (): void => void run().catch((error: unknown) => new Logger('afterCommit').error(error));
    if (this.#state.transaction) this.#state.transaction.afterCommit(safely);
    else safely();
  }

  /** @internal The same caller, with nothing left of the scope that they had. */
  unscoped(changes: Partial<ContextState>): Context {
    return this.with({
      scope: RowScope.SHARED,
      systemReason: undefined,
      narrowedFrom: undefined,
      seesDeleted: undefined,
      isQuery: undefined,
      ...changes,
    });
  }

  /** @internal */
  with(changes: Partial<ContextState>): Context {
    // Each request makes several, and objects of one shape are much quicker to make and to read.
    const { caller, scope, requestId, http, webservice, isQuery, transaction } = this.#state;
    const { systemReason, narrowedFrom, seesDeleted, forgets } = this.#state;
    return new Context(
      Object.assign(
        {
          caller,
          scope,
          requestId,
          http,
          webservice,
          isQuery,
          systemReason,
          narrowedFrom,
          transaction,
          seesDeleted,
          forgets,
        },
        changes,
      ),
    );
  }
}

/** @internal */
export function signInRequired(): LysError {
  return new LysError('ACCESS_DENIED_ERROR', 'Sign in, or refresh the access token.');
}

/** For the test kit, which reads rows as a caller would. With no caller, the scope alone decides. */
export function contextWith(scope: RowScope, caller?: Caller): Context {
  return Context.anonymous().with(caller ? { caller, scope } : { scope, narrowedFrom: 'system' });
}
