import { AuditTrail } from '@lys/audit';
import {
  Context,
  Ctx,
  Database,
  IdArg,
  LysConnection,
  LysCreation,
  LysDeletion,
  LysEdition,
  LysGetter,
  LysMutation,
  LysSubscription,
  ORGANIZATION_ROLE,
  type Query,
  Signals,
} from '@lys/core';
import { Webhooks } from '@lys/webhook';
import { Args, Resolver } from '@nestjs/graphql';
import { Team } from '../team/team.entity.js';
import { Ticket } from './ticket.entity.js';
import { ticketCreated } from './ticket.events.js';
import { CreateTicketInput, UpdateTicketInput } from './ticket.inputs.js';
import { TicketNode } from './ticket.node.js';

const accessLevels = [ORGANIZATION_ROLE];

@Resolver()
export class TicketWebservices {
  constructor(
    private readonly database: Database,
    private readonly signals: Signals,
    private readonly webhooks: Webhooks,
    private readonly trail: AuditTrail,
  ) {}

  @LysGetter(TicketNode, { accessLevels })
  ticket(@Ctx() ctx: Context, @IdArg() id: string): Promise<Ticket> {
    return this.database.query(ctx, Ticket).withId(id).one();
  }

  @LysConnection(TicketNode, {
    accessLevels,
    filter: ['number', 'status', 'priority', 'assigneeId', 'cost', 'createdAt', 'team.name', 'tags.name'],
    sort: [
      'number',
      'priority',
      'subject',
      'cost',
      'createdAt',
      'team.name',
      'assignee.privateData.lastName',
    ],
    aggregate: ['cost'],
    groupBy: ['status', 'priority', 'assigneeId', 'createdAt', 'team.name'],
  })
  allTickets(@Ctx() ctx: Context, @Args('search', { nullable: true }) search?: string): Query<Ticket> {
    return this.database.query(ctx, Ticket).search(['subject', 'notes.text'], search);
  }

  @LysConnection(TicketNode, { accessLevels, sort: ['deletedAt'] })
  deletedTickets(@Ctx() ctx: Context): Query<Ticket> {
    return this.database.query(ctx, Ticket).onlyDeleted();
  }

  @LysCreation(TicketNode, { accessLevels })
  async createTicket(@Ctx() ctx: Context, @Args('inputs') inputs: CreateTicketInput): Promise<Ticket> {
    const { database } = this;
    const { clientId } = await database.query(ctx, Team).withId(inputs.teamId).one();
    const number = await database.nextNumber(ctx, 'ticket', { clientId });
    const ticket = await database.create(ctx, Ticket, { ...inputs, clientId, number });
    await this.webhooks.send(ctx, ticketCreated, ticket);
    return this.announced(ctx, ticket);
  }

  @LysEdition(TicketNode, { accessLevels })
  async updateTicket(
    @Ctx() ctx: Context,
    @IdArg() id: string,
    @Args('inputs') inputs: UpdateTicketInput,
  ): Promise<Ticket> {
    return this.announced(ctx, await this.database.update(ctx, Ticket, id, inputs));
  }

  @LysDeletion(TicketNode, { accessLevels })
  deleteTicket(@Ctx() ctx: Context, @IdArg() id: string): Promise<void> {
    return this.database.delete(ctx, Ticket, id);
  }

  @LysMutation(() => TicketNode, { accessLevels })
  async restoreTicket(@Ctx() ctx: Context, @IdArg('id', () => TicketNode) id: string): Promise<Ticket> {
    return this.announced(ctx, await this.database.restore(ctx, Ticket, id));
  }

  @LysDeletion(TicketNode, { accessLevels })
  async purgeTicket(@Ctx() ctx: Context, @IdArg() id: string): Promise<void> {
    const trash = this.database.query(ctx, Ticket).onlyDeleted();
    const { clientId, number } = await trash.withId(id).one();
    await trash.purge(id);
    await this.trail.record(ctx, 'ticket.purged', { clientId, details: { number } });
  }

  @LysSubscription(() => TicketNode, { accessLevels })
  ticketChanged(@Ctx() ctx: Context): AsyncIterable<Ticket> {
    return this.signals.watch(ctx, Ticket);
  }

  private announced(ctx: Context, ticket: Ticket): Ticket {
    this.signals.announce(ctx, Ticket, ticket);
    return ticket;
  }
}
