import { Injectable } from '@nestjs/common';
import { isDelegated } from '../access/caller.js';
import type { Context } from '../access/context.js';
import { isUuid } from '../runtime/uuid.js';
import { Store } from '../data/store.js';
import { Database } from '../data/database.js';
import type { EntityClass, Row } from '../data/model/base-entities.js';
import type { Fields } from '../data/model/entity-model.js';
import { given } from '../data/policy/evaluate.js';
import { NEVER } from '../data/policy/predicate.js';
import { LysError } from '../errors/lys-error.js';
import { SignalBus } from './signal-bus.js';
import { TopicStream } from './topic-stream.js';

/** `user:<uuid>` reaches one user, and `client:<uuid>` those who may hear that client's signals. */
export type Channel = `user:${string}` | `client:${string}`;

/** A message to the browsers that listen to a channel. */
export interface Signal {
  readonly channel: string;
  readonly signal: string;
  readonly params: unknown;
}

type Sent = Signal & { readonly about?: string };

const MAX_BYTES = 64 * 1024;

/** Live updates. They are sent after the commit, to whoever is connected then, and are not kept. */
@Injectable()
export class Signals {
  constructor(
    private readonly bus: SignalBus,
    private readonly database: Database,
    private readonly store: Store,
  ) {}

  /**
   * The channel must be in the caller's scope: their own, or that of one of their clients. A user does not hear a
   * signal that is `about` one of their clients while they act in another.
   */
  send(ctx: Context, channel: Channel, signal: string, params: object = {}, about?: string | null): void {
    const topic = topicOf(ctx, channel, ctx.scope.all);
    const json = JSON.stringify({ channel: topic, signal, params, about: about ?? undefined } satisfies Sent);
    if (Buffer.byteLength(json) > MAX_BYTES) throw LysError.at('params', `must fit in ${MAX_BYTES} bytes`);
    ctx.afterCommit(() => this.bus.publish(topic, json));
  }

  /** A channel's signals, for a subscription to return. Nobody hears another user's, not even a super user. */
  listen(ctx: Context, channel: string): AsyncIterableIterator<Signal> {
    // A user's channel carries news of all their clients.
    if (isDelegated(ctx.caller) && channel.startsWith('user:')) throw notYours();
    const anyChannel = ctx.scope.all && (!!ctx.state.systemReason || !channel.startsWith('user:'));
    const { isConfined, actsIn } = ctx.viewer;
    return new TopicStream(this.bus, topicOf(ctx, channel, anyChannel), (json) => {
      const { about, ...signal } = JSON.parse(json) as Sent;
      return about && isConfined && !actsIn.includes(about) ? undefined : signal;
    });
  }

  /** Tells those who watch an entity that a row is new or has changed. Only its id travels. */
  announce<E extends Row>(ctx: Context, entity: EntityClass<E>, row: NoInfer<E>): void {
    const { name, policy } = this.store.models.of(entity);
    const { client } = policy.placement;
    const clientId = client && (row as E & Fields)[client.property];
    ctx.afterCommit(() => this.bus.publish(`row:${name}`, JSON.stringify([row.id, clientId])));
  }

  /** The rows that are announced, for a subscription to return. Each is read anew, under the watcher's scope and rules. */
  watch<E extends Row>(ctx: Context, entity: EntityClass<E>): AsyncIterableIterator<E> {
    const { name, policy } = this.store.models.of(entity);
    const [{ client }, readable] = [policy.placement, policy.rows('read', ctx.viewer)];
    return new TopicStream(this.bus, `row:${name}`, (json) => {
      const [id, clientId] = JSON.parse(json) as [string, string | null];
      // This only spares the other clients' watchers a statement: the query is what decides.
      if (client && clientId && given(readable, { [client.property]: clientId }) === NEVER) return undefined;
      return this.database.query(ctx, entity).withId(id).first();
    });
  }
}

function topicOf({ scope, caller }: Context, channel: string, anyChannel: boolean): string {
  const [, kind, written] = /^(user|client):(.*)$/.exec(channel) ?? [];
  if (!isUuid(written)) throw LysError.at('channel', 'must be user:<uuid> or client:<uuid>');
  const id = written.toLowerCase();
  const isInScope =
    kind === 'user' ? caller.kind === 'user' && caller.userId === id : scope.clientIds.includes(id);
  if (!isInScope && !anyChannel) throw notYours();
  return `${kind}:${id}`;
}

const notYours = (): LysError => new LysError('PERMISSION_DENIED', 'This channel is not yours.');
