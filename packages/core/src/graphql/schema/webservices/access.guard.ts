import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';
import type { GraphQLResolveInfo } from 'graphql';
import { ANONYMOUS } from '../../../access/caller.js';
import type { Context } from '../../../access/context.js';
import { type RequestState, resolverArguments } from '../../execution/request-state.js';
import { NO_XSRF_EXTENSION } from '../../transport/xsrf-exemption.js';
import { isRootType } from '../root-types.js';
import { Webservices } from './webservices.js';

/** The global guard: every root field goes through the permission chain. */
@Injectable()
export class AccessGuard implements CanActivate {
  constructor(private readonly webservices: Webservices) {}

  async canActivate(host: ExecutionContext): Promise<boolean> {
    if (host.getType<string>() !== 'graphql') return true;
    const [, , { lys }, info] = resolverArguments(host);
    // With the option fieldResolverEnhancers, Nest asks about the fields below too.
    if (!isRootType(info.schema, info.parentType)) return true;
    const authorize = (): Promise<Context> =>
      this.webservices.authorize(callerFor(lys, info), info.fieldName);
    // Rows that one getter finds for one root field share a context, and so the statements of their relations.
    const ctx = await (info.path.prev ? lys.once(info, info.fieldName, authorize) : authorize());
    const { transaction } = lys;
    lys.authorize(info, transaction ? ctx.with({ transaction }) : ctx);
    return true;
  }
}

/** A page that does not have a session's XSRF token may sign in over it. */
function callerFor(
  { unauthorized, proof }: RequestState,
  { parentType, fieldName }: GraphQLResolveInfo,
): Context {
  const isExempt = proof !== 'token' && parentType.getFields()[fieldName]?.extensions[NO_XSRF_EXTENSION];
  return isExempt ? unauthorized.unscoped({ caller: ANONYMOUS }) : unauthorized;
}
