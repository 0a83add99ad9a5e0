// Compiled, and never run. Each @ts-expect-error fails the build if its line stops being an error.
import {
  type Context,
  type Database,
  KeepsHistory,
  type ListOptions,
  LysEntity,
  type Migration,
  RowRule,
  type SchemaBuilder,
  SortIndex,
} from '@lys/core';
import { ILike, type Relation } from 'typeorm';

class Team extends LysEntity {
  name!: string;
}

@RowRule('read', { address: { city: 'Lyon' } })
@SortIndex({ status: 'desc', cost: 'asc' })
// @ts-expect-error No such column.
@SortIndex({ colour: 'asc' })
// @ts-expect-error No such column.
@KeepsHistory({ ignore: ['colour'] })
class Ticket extends LysEntity {
  status!: 'OPEN' | 'CLOSED';
  cost!: string | null;
  address!: { city: string; street: string };
  team!: Relation<Team> | null;
  watchers!: Relation<Team>[];
}

export const list: ListOptions<Ticket> = { filter: ['status', 'team.name', 'address.city'], sort: ['cost'] };
// @ts-expect-error No such column.
export const wrongList: ListOptions<Ticket> = { filter: ['colour'] };

export const migration: Migration = {
  name: '0002-check',
  up: (schema: SchemaBuilder) => schema.addCheck('ticket', 'cost > 0'),
};

export async function embed(
  database: Database,
  ctx: Context,
  inputs: { address?: { city?: string | null } },
): Promise<void> {
  const tickets = database.query(ctx, Ticket);
  await database.update(ctx, Ticket, 'id', inputs);
  await database.create(ctx, Ticket, { address: { city: 'Lyon' } });
  await tickets
    .where({ address: { city: ILike('l%') } })
    .search('address.city', 'ly')
    .orderBy('address.city')
    .updateAll(inputs);
  // @ts-expect-error No such column.
  await database.update(ctx, Ticket, 'id', { address: { town: 'Lyon' } });
  // @ts-expect-error A text has no parts.
  await database.update(ctx, Ticket, 'id', { cost: { length: 1 } });
  // @ts-expect-error No such column.
  tickets.where({ address: { town: 'Lyon' } });
  // @ts-expect-error It is not embedded.
  tickets.orderBy('cost.length');
}

export async function read(database: Database, ctx: Context): Promise<unknown[]> {
  const tickets = database.query(ctx, Ticket);
  tickets.orderBy([{ status: 'desc' }, { team: { name: 'asc' } }, { address: { city: 'asc' } }]);
  // @ts-expect-error A to-many relation has no single value.
  tickets.orderBy([{ watchers: { name: 'asc' } }]);
  // @ts-expect-error No such period.
  tickets.groupBy({ createdAt: 'decade' });

  const [total] = await tickets
    .groupBy('status', { createdAt: 'month' })
    .aggregate({ sum: ['cost'], max: ['createdAt'] });
  if (!total) return [];
  const typed: ['OPEN' | 'CLOSED' | null, string | null, string, Date | null] = [
    total.key.status,
    total.key.createdAt,
    total.sum.cost,
    total.max.createdAt,
  ];
  // @ts-expect-error It was not asked for.
  typed.push(total.avg.cost);

  const repository = database.repository(ctx, Ticket);
  const found: Ticket[] = await repository.find({
    where: { team: { name: ILike('a%') } },
    relations: { team: true },
  });
  const saved: Ticket = await repository.save(repository.create({ status: 'OPEN' }));
  // @ts-expect-error No such column.
  await repository.findBy({ colour: 'red' });
  return [typed, found, saved];
}
