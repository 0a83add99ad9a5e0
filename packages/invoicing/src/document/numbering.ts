import {
  Clock,
  type Context,
  Database,
  Fixtures,
  GivesWay,
  ParametricEntity,
  RowAccess,
  type Values,
} from '@lys/core';
import { Injectable } from '@nestjs/common';
import { Column, Entity } from 'typeorm';

const ID = 'DOCUMENTS';

/** One row for all series: a new year then needs no new row to race for, and two series cannot deadlock. */
@Entity('lys_billing_counter')
@RowAccess('restricted')
@GivesWay()
export class BillingCounter extends ParametricEntity {
  /** By series, such as `INV-2030`. */
  @Column({ type: 'json', nullable: true }) lastNumbers!: Record<string, number> | null;
}

@GivesWay()
export class BillingCounterFixtures extends Fixtures(BillingCounter) {
  rows(): Values<BillingCounter>[] {
    return [{ id: ID }];
  }
}

/** Gives numbers with no gap. A database's sequence would lose one at each rollback. */
@Injectable()
export class Numbering {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  /**
   * Call it in the transaction that stores the document. Other documents wait for that to end, and the date is read
   * after the wait, so that dates ascend with numbers.
   */
  async next(ctx: Context, prefix: string): Promise<{ number: string; issuedAt: Date }> {
    const { lastNumbers } = await this.database.query(ctx, BillingCounter).withId(ID).forUpdate().one();
    const issuedAt = this.clock.date();
    const series = `${prefix}${issuedAt.getUTCFullYear()}`;
    const count = (lastNumbers?.[series] ?? 0) + 1;
    await this.database.update(ctx, BillingCounter, ID, { lastNumbers: { ...lastNumbers, [series]: count } });
    return { number: `${series}-${String(count).padStart(6, '0')}`, issuedAt };
  }
}
