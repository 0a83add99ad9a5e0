import { type AsyncOptions, GivesWay, LysApp, withOptions } from '@lys/core';
import { OrganizationModule } from '@lys/organization';
import type { DynamicModule } from '@nestjs/common';
import { OwnClientWebservices } from './client/own-client.webservices.js';
import { OwnClients } from './client/own-clients.js';
import { InvitationReplies } from './invitation/invitation-replies.js';
import { InvitationUpkeep } from './invitation/invitation-upkeep.js';
import { Invitation } from './invitation/invitation.entity.js';
import { InvitationFields, InvitationNode } from './invitation/invitation.node.js';
import { InvitationService } from './invitation/invitation.service.js';
import { InvitationWebservices } from './invitation/invitation.webservices.js';
import { createInvitations } from './migrations/0001-create-invitations.js';
import { type TeamOptions, TeamSettings } from './team-settings.js';
import { TeamRoles } from './team.fixtures.js';

/** Invitations, and one login for several clients. */
@LysApp({
  name: 'team',
  requires: [OrganizationModule],
  entities: [Invitation],
  services: [InvitationService],
  fixtures: [TeamRoles],
  nodes: [InvitationNode, InvitationFields],
  webservices: [OwnClientWebservices, InvitationWebservices],
  providers: [
    OwnClients,
    InvitationReplies,
    InvitationUpkeep,
    { provide: TeamSettings, useValue: new TeamSettings({}) },
  ],
  migrations: [createInvitations],
})
@GivesWay()
export class TeamModule {
  static forRoot(options: TeamOptions = {}): DynamicModule {
    return TeamModule.forRootAsync({ useFactory: () => options });
  }

  static forRootAsync(options: AsyncOptions<TeamOptions>): DynamicModule {
    return withOptions(TeamModule, TeamSettings, options);
  }
}
