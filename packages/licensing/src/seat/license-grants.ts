import { type Context, Database, type Grants, type LicenseProblem } from '@lys/core';
import { type Membership, MembershipService } from '@lys/organization';
import { GrantContributor, type WatchedShare } from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import { Subscription } from '../subscription/subscription.entity.js';
import { Seat } from './seat.entity.js';

const DETAILS: Readonly<Record<LicenseProblem, string>> = {
  NO_ACTIVE_SUBSCRIPTION: 'Your organization has no subscription.',
  SUBSCRIPTION_EXPIRED: "Your organization's subscription has lapsed. Pay for it, or move to the free plan.",
  USER_NOT_LICENSED: "You have no seat in your organization's subscription.",
};

/** Puts the licence into the grants, which are cached, so that checking it costs a request nothing. */
@Injectable()
export class LicenseGrants extends GrantContributor {
  override readonly watchedTables: readonly string[] | undefined;

  constructor(
    private readonly memberships: MembershipService,
    private readonly database: Database,
  ) {
    super();
    // A subclass may decide by anything which client a user acts in.
    if (memberships.constructor === MembershipService)
      this.watchedTables = ['membership', 'lys_client_closure', 'license_subscription', 'license_seat'];
  }

  async grantsOf(
    ctx: Context,
    userId: string,
    _withDormant: boolean,
    clientId?: string,
  ): Promise<WatchedShare & Pick<Grants, 'unlicensedDetail'>> {
    const membership = await this.memberships.ofUser(ctx, userId, clientId).first();
    if (!membership) return {};
    const problem = await this.problemOf(ctx, membership);
    return {
      dependsOn: [membership.id, membership.clientId],
      ...(problem && { unlicensed: { [membership.clientId]: problem }, unlicensedDetail: DETAILS[problem] }),
    };
  }

  private async problemOf(
    ctx: Context,
    { id: membershipId, clientId }: Membership,
  ): Promise<LicenseProblem | undefined> {
    const subscription = await this.database.query(ctx, Subscription).where({ clientId }).first();
    if (!subscription) return 'NO_ACTIVE_SUBSCRIPTION';
    if (subscription.statusId === 'LAPSED') return 'SUBSCRIPTION_EXPIRED';
    return (await this.database.query(ctx, Seat).where({ membershipId }).exists())
      ? undefined
      : 'USER_NOT_LICENSED';
  }
}
