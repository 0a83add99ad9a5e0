import { type Context, Events, GrantCache, LysError } from '@lys/core';
import { SessionService } from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import { ClientService } from '../client/client.service.js';
import { ClientActivity } from '../events.js';
import type { SignInRulesNode } from './sign-in-rules.node.js';

/** What a client demands of its members' sessions. */
@Injectable()
export class SignInRules {
  constructor(
    private readonly clients: ClientService,
    private readonly sessions: SessionService,
    private readonly grants: GrantCache,
    private readonly events: Events,
  ) {}

  async of(ctx: Context, clientId?: string): Promise<SignInRulesNode> {
    const client = await this.clients.chosen(ctx, clientId);
    return {
      requiresSecondFactor: client.lysRequiresSecondFactor,
      method: client.lysSignInMethod ?? undefined,
    };
  }

  async requireSecondFactor(
    ctx: Context,
    clientId: string | undefined,
    isRequired: boolean,
  ): Promise<SignInRulesNode> {
    const { id, lysRequiresSecondFactor: wasRequired } = await this.clients.chosen(ctx, clientId);
    if (isRequired !== wasRequired) {
      // Otherwise the caller would lock themselves out, or everyone, where no factor is on offer.
      if (isRequired && !(await this.sessions.proofOf(ctx))?.secondFactor)
        throw LysError.at('requiresSecondFactor', 'needs a second factor of your own first', 'CONFLICT');
      await this.clients.update(ctx.asSystem('the webservice is the right to it'), id, {
        lysRequiresSecondFactor: isRequired,
      });
      ctx.afterCommit(() => this.grants.forget());
      await this.events.emit(
        ctx,
        new ClientActivity(id, 'client.second_factor_rule_changed', { isRequired }),
      );
    }
    return this.of(ctx, id);
  }
}
