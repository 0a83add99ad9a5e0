import { Context, Ctx, LysQuery, ORGANIZATION_ROLE } from '@lys/core';
import { Args, Resolver } from '@nestjs/graphql';
import { DashboardNode } from './dashboard.node.js';
import { DashboardService } from './dashboard.service.js';

@Resolver()
export class DashboardWebservices {
  constructor(private readonly service: DashboardService) {}

  @LysQuery(() => DashboardNode, { accessLevels: [ORGANIZATION_ROLE] })
  async dashboard(
    @Ctx() ctx: Context,
    @Args('timeZone', { nullable: true }) timeZone?: string,
  ): Promise<DashboardNode> {
    return { months: await this.service.months(ctx, timeZone), teams: await this.service.teams(ctx) };
  }
}
