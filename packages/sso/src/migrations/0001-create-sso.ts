import type { ColumnDefinition, Migration } from '@lys/core';

const client: ColumnDefinition = { type: 'uuid', references: 'client', onDelete: 'cascade' };

export const createSso: Migration = {
  name: '0001-create-sso',
  async up(schema) {
    await schema.createTable('lys_sso_link', {
      columns: {
        user_id: { type: 'uuid', references: 'user', onDelete: 'cascade' },
        provider: { type: 'string', length: 50 },
        issuer: { type: 'text' },
        external_id: { type: 'string' },
        identity_digest: { type: 'string', length: 64 },
        external_email: { type: 'string' },
        is_provisional: { type: 'boolean' },
        linked_at: { type: 'timestamp' },
      },
      unique: [['user_id', 'provider'], ['identity_digest']],
      indexes: [['provider']],
    });
    await schema.createTable('lys_client_sso_provider', {
      columns: {
        client_id: client,
        name: { type: 'string', length: 100 },
        issuer: { type: 'text' },
        oidc_client_id: { type: 'string' },
        sealed_secret: { type: 'text' },
        default_role_codes: { type: 'json' },
        trusts_addresses: { type: 'boolean' },
      },
      unique: [['client_id']],
    });
    await schema.createTable('lys_client_sso_removal', {
      columns: { client_id: client, address_digest: { type: 'string', length: 64 } },
      unique: [['client_id', 'address_digest']],
    });
    await schema.createTable('lys_client_sso_domain', {
      columns: {
        client_id: client,
        name: { type: 'string' },
        record_value: { type: 'string', length: 64 },
        proved_name: { type: 'string', nullable: true },
        verified_at: { type: 'timestamp', nullable: true },
      },
      unique: [['client_id', 'name'], ['proved_name']],
    });
  },
};
