import { createRequire } from 'node:module';
import type * as Library from '@mollie/api-client';

let library: typeof Library | undefined;

/** Mollie's client is large, so an application that imports this package but has no key does not load it. */
export const clientLibrary = (): typeof Library =>
  (library ??= createRequire(import.meta.url)('@mollie/api-client') as typeof Library);
