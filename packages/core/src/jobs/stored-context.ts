import type { Caller } from '../access/caller.js';
import { Context } from '../access/context.js';
import { RowScope } from '../access/row-scope.js';
import type { NarrowedFrom } from '../access/viewer.js';
import type { TraceCarrier } from '../runtime/telemetry.js';

interface StoredContext {
  readonly caller: Caller;
  readonly scope: Pick<RowScope, 'all' | 'ownerId' | 'clientIds'>;
  readonly systemReason?: string;
  readonly narrowedFrom?: NarrowedFrom;
  readonly webservice?: string;
  readonly trace?: TraceCarrier;
}

/** The caller and the scope as they are now. A job keeps them, even if its user then signs out. */
export function storeContext(
  { state: { caller, scope, systemReason, narrowedFrom, webservice } }: Context,
  trace?: TraceCarrier,
): string {
  return JSON.stringify({
    caller,
    scope,
    systemReason,
    narrowedFrom,
    webservice,
    trace,
  } satisfies StoredContext);
}

export function restoreContext(json: string, requestId: string): Context {
  const { caller, scope, systemReason, narrowedFrom, webservice } = JSON.parse(json) as StoredContext;
  return new Context({
    caller,
    systemReason,
    narrowedFrom,
    webservice,
    requestId,
    scope: scope.all ? RowScope.ALL : RowScope.of(scope.ownerId, scope.clientIds),
  });
}

export function storedTrace(json: string): TraceCarrier {
  return (JSON.parse(json) as StoredContext).trace ?? {};
}
