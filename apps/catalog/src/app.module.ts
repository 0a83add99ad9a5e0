import { AiModule } from '@lys/ai';
import { ApiKeyModule } from '@lys/api-key';
import { AuditModule } from '@lys/audit';
import { BaseModule } from '@lys/base';
import { LysModule } from '@lys/core';
import { FileManagementModule } from '@lys/file-management';
import { InvoicingModule } from '@lys/invoicing';
import { LegalModule } from '@lys/legal';
import { LicensingModule } from '@lys/licensing';
import { MfaModule } from '@lys/mfa';
import { MollieModule } from '@lys/mollie';
import { OffboardingModule } from '@lys/offboarding';
import { OffboardingFollowerModule } from '@lys/offboarding/follower';
import { OrganizationModule } from '@lys/organization';
import { SsoModule } from '@lys/sso';
import { TeamModule } from '@lys/team';
import { UserAuthModule } from '@lys/user-auth';
import { UserRoleModule } from '@lys/user-role';
import { WebhookModule } from '@lys/webhook';
import { type DynamicModule, Module } from '@nestjs/common';
import { CatalogModule } from './catalog/catalog.module.js';
import { DemoAccountsModule } from './demo/demo-accounts.module.js';
import { DemoProductsModule } from './demo/demo-products.module.js';
import { invoicing } from './demo/invoicing.js';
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
    webhooks,
    sso,
    legal,
    viesUrl,
    ai,
    demoPassword,
    mollieApiKey,
    service,
  }: Settings): DynamicModule {
    const accounts = [
      UserAuthModule.forRoot(users),
      UserRoleModule.forRoot(),
      OrganizationModule.forRoot(),
      TeamModule.forRoot(),
      ApiKeyModule.forRoot(),
      WebhookModule.forRoot(webhooks),
      AuditModule.forRoot(),
      OffboardingModule.forRoot(),
      MfaModule.forRoot({ issuer: 'Lys Catalog' }),
      SsoModule.forRoot(sso),
      LicensingModule.forRoot({ plans }),
      InvoicingModule.forRoot(invoicing(viesUrl)),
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
        ...(service === 'catalog' ? [OffboardingFollowerModule] : accounts),
        ...(service === 'auth' ? [] : catalog),
        // It needs both the users and the files, which the split demo keeps apart.
        ...(service ? [] : [LegalModule.forRoot(legal)]),
      ],
    };
  }
}
