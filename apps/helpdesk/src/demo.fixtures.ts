import { type Context, Database, Fixtures } from '@lys/core';
import { ClientService, MembershipService } from '@lys/organization';
import { Injectable } from '@nestjs/common';
import { Note } from './note/note.entity.js';
import { Tag } from './tag/tag.entity.js';
import { Team, TeamMember } from './team/team.entity.js';
import { Ticket } from './ticket/ticket.entity.js';

export const DEMO_PASSWORD = 'helpdesk-demo-1';

/** In dev, one client to try things on. */
@Injectable()
export class DemoHelpdesk extends Fixtures(Team, { environments: ['dev'] }) {
  constructor(
    private readonly clients: ClientService,
    private readonly memberships: MembershipService,
    private readonly database: Database,
  ) {
    super();
  }

  rows(): [] {
    return [];
  }

  override async afterAll(ctx: Context): Promise<void> {
    if (await this.clients.query(ctx).exists()) return;
    const { database } = this;
    const password = DEMO_PASSWORD;
    const { id: clientId, ownerId } = await this.clients.signUp(ctx, 'Acme', {
      email: 'owner@acme.example',
      password,
    });
    const hire = (email: string, role: string): Promise<{ id: string }> =>
      this.memberships.createMember(ctx, { clientId, email, password, roleCodes: [role] });

    await hire('accountant@acme.example', 'ACCOUNTANT_ROLE');
    const question = await database.create(ctx, Tag, { clientId, name: 'question' });
    for (const name of ['billing', 'printers']) {
      const { id: teamId } = await database.create(ctx, Team, { clientId, name });
      const { id: userId } = await hire(`${name}@acme.example`, 'AGENT_ROLE');
      await database.create(ctx, TeamMember, { teamId, userId });
      const ticket = await database.create(ctx, Ticket, {
        clientId,
        teamId,
        number: await database.nextNumber(ctx, 'ticket', { clientId }),
        subject: `A question on ${name}`,
        cost: '40.00',
      });
      await database.link(ctx, Ticket, ticket.id, 'tags', { add: [question.id] });
      await database.createMany(ctx, Note, [
        { ticketId: ticket.id, authorId: userId, text: 'I am on it.' },
        { ticketId: ticket.id, authorId: ownerId, text: 'Offer a refund if they insist.', isPrivate: true },
      ]);
    }
  }
}
