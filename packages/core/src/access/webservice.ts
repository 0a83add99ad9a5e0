import { snakeCase } from '../runtime/names.js';

/** Any signed-in user, on their own rows. */
export const CONNECTED = 'CONNECTED';
/** The same callers and rows as `CONNECTED`; it tells the reader that the webservice is about those rows. */
export const OWNER = 'OWNER';
/** A user with a role that names the webservice, on every client's rows. */
export const ROLE = 'ROLE';
/** A user who holds the webservice in a client, on that client's rows. */
export const ORGANIZATION_ROLE = 'ORGANIZATION_ROLE';
/** Another service, on all rows. */
export const INTERNAL_SERVICE = 'INTERNAL_SERVICE';

/** A root field of the schema, as the permission chain sees it. */
export interface Webservice {
  /** The field's name, such as `allProducts`. */
  readonly name: string;
  /** The name in snake_case, by which roles and grants refer to it. */
  readonly code: string;
  /** The name of the app that defines it, if its module is one. */
  readonly app?: string;
  readonly operation: 'query' | 'mutation' | 'subscription';
  readonly accessLevels: readonly string[];
  readonly public: boolean | 'signed-out';
  /** Undefined when the webservice does not say. */
  readonly licensed: boolean | undefined;
  readonly description: string | undefined;
  readonly isAiTool?: boolean;
  /** `false` if a request whose cookie comes with no XSRF token is served as signed out. */
  readonly xsrf?: boolean;
  /** No API key may call it, nor any other credential that stands for a user. */
  readonly sessionOnly?: boolean;
  /** A user must have proved who they are within this many seconds. */
  readonly recentProofSeconds?: number;
}

/** `allProducts` → `all_products`. A code is left as it is. */
export function webserviceCode(name: string): string {
  return snakeCase(name);
}
