import { type AsyncOptions, GivesWay, LysApp, withOptions } from '@lys/core';
import { OrganizationModule } from '@lys/organization';
import type { DynamicModule } from '@nestjs/common';
import { type ApiKeyOptions, ApiKeySettings } from './api-key-settings.js';
import { ApiKey } from './api-key.entity.js';
import { ApiKeyRoles } from './api-key.fixtures.js';
import { ApiKeyNode } from './api-key.node.js';
import { ApiKeyService } from './api-key.service.js';
import { ApiKeyWebservices } from './api-key.webservices.js';
import { KeyCredentials } from './key-credentials.js';
import { createApiKeys } from './migrations/0001-create-api-keys.js';

/** Keys by which a client's programs call the API. */
@LysApp({
  name: 'api-key',
  requires: [OrganizationModule],
  entities: [ApiKey],
  services: [ApiKeyService],
  fixtures: [ApiKeyRoles],
  nodes: [ApiKeyNode],
  webservices: [ApiKeyWebservices],
  providers: [KeyCredentials, { provide: ApiKeySettings, useValue: new ApiKeySettings({}) }],
  migrations: [createApiKeys],
})
@GivesWay()
export class ApiKeyModule {
  static forRoot(options: ApiKeyOptions = {}): DynamicModule {
    return ApiKeyModule.forRootAsync({ useFactory: () => options });
  }

  static forRootAsync(options: AsyncOptions<ApiKeyOptions>): DynamicModule {
    return withOptions(ApiKeyModule, ApiKeySettings, options);
  }
}
