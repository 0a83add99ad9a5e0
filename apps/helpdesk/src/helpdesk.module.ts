import { AuditModule } from '@lys/audit';
import { LysApp } from '@lys/core';
import { OrganizationModule } from '@lys/organization';
import { WebhookEvents, WebhookModule } from '@lys/webhook';
import { DashboardService } from './dashboard/dashboard.service.js';
import { DashboardWebservices } from './dashboard/dashboard.webservices.js';
import { DemoHelpdesk } from './demo.fixtures.js';
import { createHelpdesk } from './migrations/0001-create-helpdesk.js';
import { Note } from './note/note.entity.js';
import { NoteWebservices } from './note/note.webservices.js';
import { HelpdeskRights, HelpdeskRoles, HelpdeskWebservices } from './roles.fixtures.js';
import { Tag } from './tag/tag.entity.js';
import { TagWebservices } from './tag/tag.webservices.js';
import { Team, TeamMember } from './team/team.entity.js';
import { TeamWebservices } from './team/team.webservices.js';
import { Ticket } from './ticket/ticket.entity.js';
import { ticketCreated } from './ticket/ticket.events.js';
import { TicketWebservices } from './ticket/ticket.webservices.js';

@LysApp({
  name: 'helpdesk',
  requires: [OrganizationModule, WebhookModule, AuditModule],
  entities: [Team, TeamMember, Tag, Ticket, Note],
  services: [DashboardService],
  fixtures: [HelpdeskRoles, HelpdeskWebservices, HelpdeskRights, DemoHelpdesk],
  webservices: [TeamWebservices, TagWebservices, TicketWebservices, NoteWebservices, DashboardWebservices],
  providers: [WebhookEvents(ticketCreated)],
  migrations: [createHelpdesk],
})
export class HelpdeskModule {}
