import { BaseModule } from '@lys/base';
import { LysModule } from '@lys/core';
import { OrganizationModule } from '@lys/organization';
import { UserAuthModule } from '@lys/user-auth';
import { UserRoleModule } from '@lys/user-role';
import { Module } from '@nestjs/common';
import { HelpdeskModule } from './helpdesk.module.js';

@Module({
  imports: [
    LysModule.forRoot({ environment: 'dev', dataDir: process.env.DATA_DIR ?? 'data/helpdesk' }),
    BaseModule.forRoot(),
    UserAuthModule.forRoot(),
    UserRoleModule.forRoot(),
    OrganizationModule.forRoot(),
    HelpdeskModule,
  ],
})
export class AppModule {}
