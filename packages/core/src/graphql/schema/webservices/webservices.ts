import { Injectable } from '@nestjs/common';
import type { Context } from '../../../access/context.js';
import { PermissionChain } from '../../../access/permission-chain.js';
import { type Webservice, webserviceCode } from '../../../access/webservice.js';
import { LysError } from '../../../errors/lys-error.js';
import { DeclaredWebservices } from './declared-webservices.js';

/** The webservices that this application serves, and the way to ask the permission chain about them. */
@Injectable()
export class Webservices {
  constructor(
    private readonly declared: DeclaredWebservices,
    private readonly chain: PermissionChain,
  ) {}

  get all(): Webservice[] {
    return [...this.declared.served.values()].map(({ webservice }) => webservice);
  }

  /** Those that the permissions bring. */
  get accessLevels(): string[] {
    return this.chain.accessLevels;
  }

  /** Whether some app defines a webservice with this code, even one that is left out of the schema. */
  hasCode(code: string): boolean {
    return this.declared.all.some(({ webservice }) => webservice.code === code);
  }

  /** The code under which roles store a webservice. One that gives way is named as in `lysAllRights`. */
  codeOf(name: string): string {
    return webserviceCode(this.declared.currentName(name));
  }

  /** The context that the caller would have in a webservice, for a controller to use. Throws if refused. */
  authorize(ctx: Context, name: string): Promise<Context> {
    const declaration =
      this.declared.served.get(name) ?? this.declared.served.get(this.declared.currentName(name));
    return declaration
      ? this.chain.authorize(ctx, declaration.webservice)
      : Promise.reject(new LysError('UNKNOWN_WEBSERVICE', `There is no webservice ${name}.`));
  }

  /** Whether the chain that guards the calls would let this caller through, given a recent proof. */
  async allows(ctx: Context, webservice: Webservice): Promise<boolean> {
    return !!(await this.chain.tryAuthorize(ctx, webservice, true));
  }
}
