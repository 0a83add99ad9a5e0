import type { GraphQLResolveInfo } from 'graphql';
import type { Context } from '../../access/context.js';

type Resolver = (...args: never[]) => unknown;
type Reader = (parent: unknown) => unknown;
type Rows = readonly object[];

/** What is the same for every request of one operation. */
export type Operation = Pick<GraphQLResolveInfo, 'schema' | 'fragments' | 'operation'>;

/** A to-one relation in two steps, so that the rows that share a key share a promise. */
export interface Follower<Parent = unknown> {
  /** With the root field's context. */
  readonly rows: (parent: Parent, ctx: Context, operation: Operation) => Rows | Promise<Rows>;
  readonly only: (rows: Rows) => object | null;
}

const readers = new WeakSet<Resolver>();
const idPrefixes = new WeakMap<Resolver, string>();
const followers = new WeakMap<Resolver, Follower<never>>();

/** Marks a resolver that reads its parent and nothing else. */
export function reading<Parent>(read: (parent: Parent) => unknown): (parent: Parent) => unknown {
  readers.add(read);
  return read;
}

/** One of those, or the resolver that Nest gives a property with no middleware. */
export function readerOf(resolve: Resolver): Reader | undefined {
  const isPlain = readers.has(resolve) || (resolve.name === 'rootFieldResolver' && resolve.length === 1);
  return isPlain ? (resolve as Reader) : undefined;
}

/** Marks a resolver that gives the base64 of a prefix and its row's id, which can then be written with no text made. */
export function encodingId<R extends Resolver>(prefix: string, resolve: R): R {
  idPrefixes.set(resolve, prefix);
  return resolve;
}

export const idPrefixOf = (resolve: Resolver): string | undefined => idPrefixes.get(resolve);

/** Marks a resolver that does what `follow` does, and nothing else. */
export function following<R extends Resolver, Parent>(follow: Follower<Parent>, resolve: R): R {
  followers.set(resolve, follow);
  return resolve;
}

export function followerOf(resolve: Resolver): Follower | undefined {
  return followers.get(resolve) as Follower | undefined;
}

const keepers = new WeakSet<Resolver>();

/** Marks a resolver that leaves its arguments as they are, so that all the rows of a list can share them. */
export function keepingArguments<R extends Resolver>(resolve: R): R {
  keepers.add(resolve);
  return resolve;
}

export const keepsArguments = (resolve: Resolver): boolean => keepers.has(resolve);
