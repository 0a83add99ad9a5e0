import { type Context, Database, Diagnostic, type Finding } from '@lys/core';
import { Subscription } from '@lys/licensing';
import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import { BillingProfile } from './profile.entity.js';

@Injectable()
export class ProfileDiagnostic extends Diagnostic {
  readonly subject = 'billing profiles';
  override readonly readsRows = true;

  constructor(private readonly database: Database) {
    super();
  }

  async examine(ctx: Context): Promise<Finding> {
    const count = await this.database
      .query(ctx, Subscription)
      .where({ statusId: In(['ACTIVE', 'PAST_DUE'] as const) })
      .whereNotIn('clientId', this.database.query(ctx, BillingProfile), 'clientId')
      .count();
    return count > 0
      ? {
          level: 'warning',
          text: `Subscribed clients that have none: ${count}. Their invoices have no address, and your own country's VAT.`,
        }
      : { level: 'ok', text: 'Each subscribed client has one.' };
  }
}
