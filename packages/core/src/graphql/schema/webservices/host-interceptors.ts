import { INTERCEPTORS_METADATA } from '@nestjs/common/constants.js';
import type { ApplicationConfig } from '@nestjs/core';
import { PaginationInterceptor } from './connection.js';
import type { PlacedDeclaration } from './declared-webservices.js';
import { RollbackInterceptor } from './mutation.js';

/** Whether an interceptor of the host's sees what a webservice's method returns, and runs after it. */
export function isIntercepted(nest: ApplicationConfig, { provider, method }: PlacedDeclaration): boolean {
  const own = [provider, (provider.prototype as Record<string, object>)[method] ?? {}].flatMap(
    (target) => (Reflect.getMetadata(INTERCEPTORS_METADATA, target) as unknown[] | undefined) ?? [],
  );
  return [...nest.getGlobalInterceptors(), ...nest.getGlobalRequestInterceptors(), ...own].some(
    (each) => !(each instanceof PaginationInterceptor || each instanceof RollbackInterceptor),
  );
}
