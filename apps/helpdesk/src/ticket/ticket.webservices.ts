import {
  Context,
  Ctx,
  Database,
  Decimal,
  IdArg,
  LysConnection,
  LysCreation,
  LysDeletion,
  LysEdition,
  LysGetter,
  LysQuery,
  LysSubscription,
  ORGANIZATION_ROLE,
  type Query,
  Signals,
} from '@lys/core';
import { Args, Resolver } from '@nestjs/graphql';
import { Ticket, TicketStatus } from './ticket.entity.js';
import { CreateTicketInput, UpdateTicketInput } from './ticket.inputs.js';
import { TicketNode } from './ticket.node.js';

const accessLevels = [ORGANIZATION_ROLE];

@Resolver()
export class TicketWebservices {
  constructor(
    private readonly database: Database,
    private readonly signals: Signals,
  ) {}

  @LysGetter(TicketNode, { accessLevels })
  ticket(@Ctx() ctx: Context, @IdArg() id: string): Promise<Ticket> {
    return this.database.query(ctx, Ticket).withId(id).one();
  }

  @LysConnection(TicketNode, { accessLevels, orderBy: ['createdAt', 'cost'] })
  allTickets(
    @Ctx() ctx: Context,
    @Args('status', { type: () => TicketStatus, nullable: true }) status?: TicketStatus,
    @Args('search', { nullable: true }) search?: string,
  ): Query<Ticket> {
    return this.database
      .query(ctx, Ticket)
      .whereGiven({ status })
      .contains(['subject', 'notes.text'], search);
  }

  @LysQuery(() => Decimal, { accessLevels })
  totalTicketCost(@Ctx() ctx: Context): Promise<string> {
    return this.database.query(ctx, Ticket).sum('cost');
  }

  @LysCreation(TicketNode, { accessLevels })
  async createTicket(@Ctx() ctx: Context, @Args('inputs') inputs: CreateTicketInput): Promise<Ticket> {
    return this.announced(ctx, await this.database.create(ctx, Ticket, inputs));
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

  @LysSubscription(() => TicketNode, { accessLevels })
  ticketChanged(@Ctx() ctx: Context): AsyncIterable<Ticket> {
    return this.signals.watch(ctx, Ticket);
  }

  private announced(ctx: Context, ticket: Ticket): Ticket {
    this.signals.announce(ctx, Ticket, ticket);
    return ticket;
  }
}
