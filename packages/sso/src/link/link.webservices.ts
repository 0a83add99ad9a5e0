import { CONNECTED, Context, Ctx, Database, GivesWay, IdArg, LysDeletion, LysQuery, OWNER } from '@lys/core';
import { Resolver } from '@nestjs/graphql';
import { LinkUpkeep } from './link-upkeep.js';
import { UserSsoLink } from './link.entity.js';
import { UserSSOLinkNode, UserSSOLinksNode } from './link.node.js';

@GivesWay()
@Resolver()
export class LinkWebservices {
  constructor(
    private readonly upkeep: LinkUpkeep,
    private readonly database: Database,
  ) {}

  @LysQuery(() => UserSSOLinksNode, {
    accessLevels: [CONNECTED],
    licensed: false,
    description: "The caller's links, oldest first.",
  })
  async mySsoLinks(@Ctx() ctx: Context): Promise<UserSSOLinksNode> {
    return {
      links: await this.database.query(ctx, UserSsoLink).where({ userId: ctx.userId }).orderBy('id').many(),
    };
  }

  @LysDeletion(UserSSOLinkNode, {
    accessLevels: [OWNER],
    licensed: false,
    description: "Removes a link, unless it is its user's last way in.",
  })
  deleteSsoLink(@Ctx() ctx: Context, @IdArg() id: string): Promise<void> {
    return this.upkeep.unlink(ctx, id);
  }
}
