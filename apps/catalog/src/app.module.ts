import { BaseModule } from '@lys/base';
import { LysModule } from '@lys/core';
import { OrganizationModule } from '@lys/organization';
import { UserAuthModule } from '@lys/user-auth';
import { UserRoleModule } from '@lys/user-role';
import { type DynamicModule, Module } from '@nestjs/common';
import { CatalogModule } from './catalog/catalog.module.js';
import { DemoModule } from './demo/demo.module.js';
import type { Settings } from './settings.js';

@Module({})
export class AppModule {
  static forRoot({ lys, base, demoPassword }: Settings): DynamicModule {
    return {
      module: AppModule,
      imports: [
        LysModule.forRoot(lys),
        BaseModule.forRoot(base),
        UserAuthModule.forRoot(),
        UserRoleModule.forRoot(),
        OrganizationModule.forRoot(),
        CatalogModule,
        DemoModule.forRoot(demoPassword),
      ],
    };
  }
}
