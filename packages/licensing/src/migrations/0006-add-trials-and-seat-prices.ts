import type { Migration } from '@lys/core';

export const addTrialsAndSeatPrices: Migration = {
  name: '0006-add-trials-and-seat-prices',
  async up(schema) {
    await schema.addColumn('license_plan_version', 'lys_trial_days', { type: 'integer', nullable: true });
    await schema.addColumn('license_plan_version', 'lys_trial_needs_payment_method', {
      type: 'boolean',
      default: false,
    });
    await schema.addColumn('license_plan_version_price', 'lys_seat_amount', {
      type: 'integer',
      nullable: true,
    });
    await schema.addColumn('license_plan_version_price', 'lys_included_seats', {
      type: 'integer',
      default: 0,
    });
    await schema.addColumn('license_subscription', 'lys_final_charge', { type: 'json', nullable: true });
    await schema.addColumn('billing_payment', 'lys_worth', { type: 'bigint', nullable: true });
    await schema.addColumn('billing_account', 'lys_refusal', { type: 'text', nullable: true });
    await schema.createTable('lys_trial', {
      columns: {
        client_id: { type: 'uuid' },
        terms: { type: 'json' },
        started_on: { type: 'date' },
        ended_on: { type: 'date', nullable: true },
        converted: { type: 'boolean' },
      },
      unique: [['client_id']],
    });
    await schema.createTable('lys_revenue_span', {
      columns: {
        client_id: { type: 'uuid' },
        plan_id: { type: 'string', length: 100 },
        currency_id: { type: 'string', length: 3 },
        yearly_amount: { type: 'bigint' },
        started_on: { type: 'date' },
        ended_on: { type: 'date', nullable: true },
        is_first: { type: 'boolean' },
        is_last: { type: 'boolean' },
      },
      indexes: [['client_id', 'ended_on']],
    });
  },
};
