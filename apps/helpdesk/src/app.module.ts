import { ApiKeyModule } from '@lys/api-key';
import { AuditModule } from '@lys/audit';
import { BaseModule } from '@lys/base';
import { LysModule } from '@lys/core';
import { MfaModule } from '@lys/mfa';
import { OffboardingModule } from '@lys/offboarding';
import { OrganizationModule } from '@lys/organization';
import { SsoModule } from '@lys/sso';
import { TeamModule } from '@lys/team';
import { UserAuthModule } from '@lys/user-auth';
import { UserRoleModule } from '@lys/user-role';
import { WebhookModule } from '@lys/webhook';
import { Module } from '@nestjs/common';
import { HelpdeskModule } from './helpdesk.module.js';

@Module({
  imports: [
    LysModule.forRoot({ environment: 'dev', dataDir: process.env.DATA_DIR ?? 'data/helpdesk' }),
    BaseModule.forRoot(),
    UserAuthModule.forRoot(),
    UserRoleModule.forRoot(),
    OrganizationModule.forRoot(),
    TeamModule.forRoot(),
    ApiKeyModule.forRoot(),
    WebhookModule.forRoot(),
    AuditModule.forRoot(),
    OffboardingModule.forRoot(),
    MfaModule.forRoot({ issuer: 'Helpdesk' }),
    SsoModule.forRoot(),
    HelpdeskModule,
  ],
})
export class AppModule {}
