import { Injectable } from '@nestjs/common';
import type { Context } from '../../access/context.js';
import { PermissionChain } from '../../access/permission-chain.js';
import type { Webservice } from '../../access/webservice.js';
import { LysError } from '../../errors/lys-error.js';
import { DeclaredWebservices } from './declared-webservices.js';

/** The webservices that this application serves, and the way to ask the permission chain about one. */
@Injectable()
export class Webservices {
  readonly #declared: DeclaredWebservices;
  readonly #chain: PermissionChain;

  /** @internal */
  constructor(declared: DeclaredWebservices, chain: PermissionChain) {
    this.#declared = declared;
    this.#chain = chain;
  }

  get all(): Webservice[] {
    return [...this.#declared.served.values()].map(({ webservice }) => webservice);
  }

  /** The context that the caller would have in a webservice, for a controller to use. Throws if refused. */
  authorize(ctx: Context, name: string): Promise<Context> {
    const declaration = this.#declared.served.get(name);
    return declaration
      ? this.#chain.authorize(ctx, declaration.webservice)
      : Promise.reject(new LysError('UNKNOWN_WEBSERVICE', `There is no webservice ${name}.`));
  }
}
