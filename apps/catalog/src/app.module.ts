import { AiModule } from '@lys/ai';
import { BaseModule } from '@lys/base';
import { LysModule } from '@lys/core';
import { FileManagementModule } from '@lys/file-management';
import { LicensingModule } from '@lys/licensing';
import { MollieModule } from '@lys/mollie';
import { OrganizationModule } from '@lys/organization';
import { UserAuthModule } from '@lys/user-auth';
import { UserRoleModule } from '@lys/user-role';
import { type DynamicModule, Module } from '@nestjs/common';
import { CatalogModule } from './catalog/catalog.module.js';
import { DemoAccountsModule } from './demo/demo-accounts.module.js';
import { DemoProductsModule } from './demo/demo-products.module.js';
import { plans } from './demo/plans.js';
import type { Settings } from './settings.js';
import { AiPlansModule } from './demo/ai-plans.module.js';

@Module({})
export class AppModule {
  static forRoot({
    lys,
    base,
    users,
    files,
    ai,
    demoPassword,
    mollieApiKey,
    service,
  }: Settings): DynamicModule {
    const accounts = [
      UserAuthModule.forRoot(users),
      UserRoleModule.forRoot(),
      OrganizationModule.forRoot(),
      LicensingModule.forRoot({ plans }),
      ...(mollieApiKey ? [MollieModule.forRoot({ apiKey: mollieApiKey })] : []),
      DemoAccountsModule.forRoot(demoPassword),
      AiModule.forRoot(ai),
      AiPlansModule,
    ];
    const catalog = [FileManagementModule.forRoot(files), CatalogModule, DemoProductsModule];
    return {
      module: AppModule,
      imports: [
        LysModule.forRoot(lys),
        BaseModule.forRoot(base),
        ...(service === 'catalog' ? [] : accounts),
        ...(service === 'auth' ? [] : catalog),
      ],
    };
  }
}
