import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';
import { resolverArguments } from '../../execution/request-state.js';
import { Webservices } from './webservices.js';

/** The global guard: every root field goes through the permission chain. */
@Injectable()
export class AccessGuard implements CanActivate {
  constructor(private readonly webservices: Webservices) {}

  async canActivate(host: ExecutionContext): Promise<boolean> {
    if (host.getType<string>() !== 'graphql') return true;
    const [, , { lys }, info] = resolverArguments(host);
    const { transaction, unauthorized } = lys;
    const ctx = await this.webservices.authorize(unauthorized, info.fieldName);
    lys.authorize(info, transaction ? ctx.with({ transaction }) : ctx);
    return true;
  }
}
