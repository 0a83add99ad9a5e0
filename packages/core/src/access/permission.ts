import type { LysError } from '../errors/lys-error.js';
import type { Context } from './context.js';
import type { RowScope } from './row-scope.js';
import type { Webservice } from './webservice.js';

/** Allow on some rows, deny whatever the other links say, or abstain with `undefined`. */
export type Decision = { readonly allow: RowScope } | { readonly deny: true | LysError } | undefined;

/** A link of the permission chain. Provide a subclass, and it is asked after the built-in ones. */
export abstract class Permission {
  /** The access levels that this permission brings, for webservices to name. */
  readonly accessLevels: readonly string[] = [];

  /** `ctx` has the caller, and reads shared rows only. */
  abstract decide(ctx: Context, webservice: Webservice): Decision | Promise<Decision>;
}
