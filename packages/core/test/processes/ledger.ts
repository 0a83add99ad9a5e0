import { setTimeout as sleep } from 'node:timers/promises';
import { Context, Database, Job, LysApp, LysEntity, OnJob, RowAccess, Signals } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { IsInt } from 'class-validator';
import { Column, Entity } from 'typeorm';

/** It has no unique key, so a job that took effect twice leaves two rows. */
@Entity('entry')
@RowAccess('restricted')
export class Entry extends LysEntity {
  @Column() serial!: number;
}

class Booking {
  @IsInt() serial!: number;
  @IsInt() pauseMs!: number;
}

export const book = new Job('ledger.book', Booking, { backoffSeconds: 0.1, attempts: 10 });

@Injectable()
class Bookkeeper {
  constructor(
    private readonly database: Database,
    private readonly signals: Signals,
  ) {}

  @OnJob(book)
  async book(ctx: Context, { serial, pauseMs }: Booking) {
    await this.database.create(ctx.asSystem('entries are restricted'), Entry, { serial });
    await sleep(pauseMs);
    if (ctx.caller.kind === 'user')
      this.signals.send(ctx, `user:${ctx.userId}`, 'BOOKED', { serial, pid: process.pid });
  }
}

@LysApp({
  name: 'ledger',
  entities: [Entry],
  services: [Bookkeeper],
  migrations: [
    {
      name: '0001-create-entries',
      up: (schema) => schema.createTable('entry', { columns: { serial: { type: 'integer' } } }),
    },
  ],
})
export class LedgerModule {}
