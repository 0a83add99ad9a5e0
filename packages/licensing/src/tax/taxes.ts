import { BootError, type Context, Discovery } from '@lys/core';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import type { Day } from '../lifecycle/calendar.js';
import { withTax } from '../money.js';
import { SalesTax } from './sales-tax.js';

/** The application's `SalesTax`, if it has one. */
@Injectable()
export class Taxes implements OnModuleInit {
  #tax: SalesTax | undefined;

  constructor(private readonly discovery: Discovery) {}

  onModuleInit(): void {
    const provided = this.discovery.all(SalesTax);
    if (provided.length > 1) {
      const names = provided.map((each) => each.constructor.name).join(' and ');
      throw new BootError([`${names} are each a SalesTax. Keep one.`]);
    }
    this.#tax = provided[0];
  }

  get areAdded(): boolean {
    return this.#tax?.isAddedToPrices ?? false;
  }

  async percentOn(ctx: Context, clientId: string, day: Day): Promise<number> {
    return (await this.#tax?.percentOn(ctx, clientId, day)) ?? 0;
  }

  /** What the client pays for a charge. */
  async totalOf(
    ctx: Context,
    clientId: string,
    { amount, plusTax, on }: { amount: number; plusTax: boolean; on: Day },
  ): Promise<number> {
    return plusTax ? withTax(amount, await this.percentOn(ctx, clientId, on)) : amount;
  }

  async checkSale(ctx: Context, clientId: string, currencyId: string): Promise<void> {
    await this.#tax?.checkSale(ctx, clientId, currencyId);
  }
}
