import {
  Context,
  Ctx,
  Database,
  IdArg,
  LysConnection,
  LysCreation,
  LysDeletion,
  ORGANIZATION_ROLE,
  type Query,
} from '@lys/core';
import { Args, Resolver } from '@nestjs/graphql';
import { Team, TeamMember } from './team.entity.js';
import { TeamMemberNode, TeamNode } from './team.node.js';

const accessLevels = [ORGANIZATION_ROLE];

@Resolver()
export class TeamWebservices {
  constructor(private readonly database: Database) {}

  @LysConnection(TeamNode, { accessLevels })
  allTeams(@Ctx() ctx: Context): Query<Team> {
    return this.database.query(ctx, Team);
  }

  @LysCreation(TeamNode, { accessLevels })
  createTeam(@Ctx() ctx: Context, @Args('name') name: string): Promise<Team> {
    return this.database.create(ctx, Team, { name });
  }

  @LysCreation(TeamMemberNode, { accessLevels })
  addTeamMember(
    @Ctx() ctx: Context,
    @IdArg('teamId', () => TeamNode) teamId: string,
    @IdArg('userId', 'UserNode') userId: string,
  ): Promise<TeamMember> {
    return this.database.create(ctx, TeamMember, { teamId, userId });
  }

  @LysDeletion(TeamMemberNode, { accessLevels })
  removeTeamMember(@Ctx() ctx: Context, @IdArg() id: string): Promise<void> {
    return this.database.delete(ctx, TeamMember, id);
  }
}
