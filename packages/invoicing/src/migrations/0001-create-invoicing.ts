import type { Migration } from '@lys/core';

export const createInvoicing: Migration = {
  name: '0001-create-invoicing',
  async up(schema) {
    await schema.createTable('lys_billing_profile', {
      columns: {
        client_id: { type: 'uuid' },
        name: { type: 'string' },
        address_line: { type: 'string' },
        postal_code: { type: 'string', length: 20, nullable: true },
        city: { type: 'string' },
        country_code: { type: 'string', length: 2 },
        email: { type: 'string', nullable: true },
        language_id: { type: 'string', length: 2, nullable: true },
        vat_number: { type: 'string', length: 40, nullable: true },
        vat_number_valid: { type: 'boolean', nullable: true },
        vat_checked_at: { type: 'timestamp', nullable: true },
        vat_check_reference: { type: 'string', nullable: true },
        vat_registered_name: { type: 'string', nullable: true },
        next_vat_check_at: { type: 'timestamp', nullable: true },
      },
      unique: [['client_id']],
      indexes: [['next_vat_check_at', 'id']],
    });
    await schema.createParametricTable('lys_billing_counter', {
      columns: { last_numbers: { type: 'json', nullable: true } },
    });
    await schema.createTable('lys_billing_document', {
      columns: {
        client_id: { type: 'uuid' },
        kind: { type: 'string', length: 20 },
        number: { type: 'string', length: 40 },
        issued_at: { type: 'timestamp' },
        currency_id: { type: 'string', length: 3 },
        net: { type: 'bigint' },
        tax: { type: 'bigint' },
        total: { type: 'bigint' },
        payment_id: { type: 'uuid', nullable: true },
        corrects_id: { type: 'uuid', nullable: true },
        facts: { type: 'json' },
        markdown: { type: 'text' },
      },
      unique: [['number']],
      indexes: [['client_id', 'issued_at', 'id'], ['issued_at', 'id'], ['payment_id'], ['corrects_id']],
    });
  },
};
