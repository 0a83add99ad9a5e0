import { Injectable } from '@nestjs/common';
import { LysConfig } from '../config/lys-config.js';
import { Discovery } from '../runtime/discovery.js';
import { LysLogger } from '../runtime/lys-logger.js';
import { LysError } from '../errors/lys-error.js';
import { ANONYMOUS } from './caller.js';
import { arrangeLinks, type ChainLinks } from './chain-links.js';
import { type Context, signInRequired } from './context.js';
import { isDelegatedTo, withinDelegation } from './delegation.js';
import { withinLicense } from './license.js';
import { Permission } from './permission.js';
import { RowScope } from './row-scope.js';
import type { Webservice } from './webservice.js';
import { Clock } from '../runtime/clock.js';
import { refuseWithheld, requireRecentProof, withholding } from './proof.js';

/** Answers "may this caller use this webservice, and on which rows?". */
@Injectable()
export class PermissionChain {
  #links: ChainLinks | undefined;

  constructor(
    private readonly discovery: Discovery,
    private readonly logger: LysLogger,
    private readonly config: LysConfig,
    private readonly clock: Clock,
  ) {}

  /** A link that is left out still brings its levels, which then allow nobody. */
  get accessLevels(): string[] {
    const { asked, leftOut } = this.links;
    return [...new Set([...asked, ...leftOut].flatMap(({ link }) => link.accessLevels))];
  }

  /**
   * The caller's context for a webservice. Throws unless a link allows and none denies or fails.
   * `anyProof` is for showing what a user could do: they can always prove themselves again.
   */
  async authorize(from: Context, webservice: Webservice, anyProof = false): Promise<Context> {
    const ctx = from.unscoped({ webservice: webservice.name });
    const delegate = ctx.caller.kind === 'user' && ctx.caller.grants.delegated ? ctx.caller : undefined;
    if (delegate && !isDelegatedTo(delegate, webservice)) {
      if (!webservice.public) throw refusal(ctx, webservice);
      return this.authorize(from.with({ caller: ANONYMOUS }), webservice, anyProof);
    }
    let scope: RowScope | undefined;
    try {
      for (const { link } of this.links.asked) {
        const answer = link.decide(ctx, webservice);
        const decision = answer && 'then' in answer ? await answer : answer;
        if (!decision) continue;
        if ('deny' in decision)
          throw decision.deny instanceof LysError ? decision.deny : refusal(ctx, webservice);
        if (!(decision.allow instanceof RowScope))
          throw new TypeError('A permission must allow with a RowScope.');
        scope = scope ? scope.plus(decision.allow) : decision.allow;
      }
    } catch (error) {
      if (error instanceof LysError) throw error;
      this.logger.error('A permission failed', {
        requestId: ctx.requestId,
        webservice: webservice.name,
        error,
      });
      throw refusal(ctx, webservice);
    }
    if (!scope) throw withholding(ctx.caller) ?? refusal(ctx, webservice);
    refuseWithheld(ctx.caller, webservice, scope);
    if (webservice.recentProofSeconds && !anyProof)
      requireRecentProof(ctx.caller, this.clock.now(), webservice.recentProofSeconds);
    return ctx.with({
      scope: withinLicense(ctx.caller, webservice, delegate ? withinDelegation(delegate, scope) : scope),
      isQuery: webservice.operation === 'query',
    });
  }

  /** The same, but undefined for a caller who is refused. An outage is not a refusal, and still throws. */
  tryAuthorize(from: Context, webservice: Webservice, anyProof = false): Promise<Context | undefined> {
    return this.authorize(from, webservice, anyProof).catch((error: unknown) => {
      if (error instanceof LysError && error.getStatus() < 500) return undefined;
      throw error;
    });
  }

  get links(): ChainLinks {
    return (this.#links ??= arrangeLinks(this.discovery.all(Permission), this.config.options.permissions));
  }
}

function refusal({ caller }: Context, { name }: Webservice): LysError {
  return caller.kind === 'anonymous'
    ? signInRequired()
    : new LysError('PERMISSION_DENIED', `You may not use ${name}.`);
}
