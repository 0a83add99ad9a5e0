import { type Context, Database } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { Note } from '../note/note.entity.js';
import { Team } from '../team/team.entity.js';
import { Ticket, TicketStatus } from '../ticket/ticket.entity.js';
import type { MonthNode, TeamLoadNode } from './dashboard.node.js';

/** Each caller's figures cover the tickets, notes and costs that they may read. */
@Injectable()
export class DashboardService {
  constructor(private readonly database: Database) {}

  async months(ctx: Context, timeZone?: string): Promise<MonthNode[]> {
    const byMonth = this.database.query(ctx, Ticket).groupBy({ createdAt: 'month' });
    const totals = await byMonth.aggregate({ sum: ['cost'], timeZone });
    return totals.map(({ key, count, sum }) => ({
      month: key.createdAt ?? '',
      ticketCount: count,
      cost: sum.cost,
    }));
  }

  teams(ctx: Context): Promise<TeamLoadNode[]> {
    const { database } = this;
    const open = database.query(ctx, Ticket).where({ status: TicketStatus.OPEN });
    return database.report(ctx)<TeamLoadNode>`
      SELECT team.name AS team, COUNT(*) AS "openTickets", COUNT(*) - COUNT(answered.ticket_id) AS unanswered
      FROM ${open} ticket
      JOIN ${database.query(ctx, Team)} team ON team.id = ticket.team_id
      LEFT JOIN (SELECT DISTINCT ticket_id FROM ${database.query(ctx, Note)} note) answered
        ON answered.ticket_id = ticket.id
      GROUP BY team.id, team.name
      ORDER BY COUNT(*) DESC, team.id`;
  }
}
