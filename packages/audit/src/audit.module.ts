import { type AsyncOptions, GivesWay, LysApp, withOptions } from '@lys/core';
import { OrganizationModule } from '@lys/organization';
import type { DynamicModule } from '@nestjs/common';
import { AuditEvent } from './audit-event.entity.js';
import { AuditEventFields, AuditEventNode } from './audit-event.node.js';
import { AuditExport } from './audit-export.js';
import { type AuditOptions, AuditSettings } from './audit-settings.js';
import { AuditTrail } from './audit-trail.js';
import { AuditUpkeep } from './audit-upkeep.js';
import { AuditRoles } from './audit.fixtures.js';
import { AuditWebservices } from './audit.webservices.js';
import { createAuditEvents } from './migrations/0001-create-audit-events.js';
import { AccountRecorder } from './recorders/account-recorder.js';
import { ClientRecorder } from './recorders/client-recorder.js';
import { StaffRecorder } from './recorders/staff-recorder.js';

/** Who did what in a client, for its administrators to read. */
@LysApp({
  name: 'audit',
  requires: [OrganizationModule],
  entities: [AuditEvent],
  services: [AuditTrail],
  fixtures: [AuditRoles],
  nodes: [AuditEventNode, AuditEventFields],
  webservices: [AuditWebservices],
  providers: [
    AccountRecorder,
    ClientRecorder,
    StaffRecorder,
    AuditExport,
    AuditUpkeep,
    { provide: AuditSettings, useValue: new AuditSettings({}) },
  ],
  migrations: [createAuditEvents],
})
@GivesWay()
export class AuditModule {
  static forRoot(options: AuditOptions = {}): DynamicModule {
    return AuditModule.forRootAsync({ useFactory: () => options });
  }

  static forRootAsync(options: AsyncOptions<AuditOptions>): DynamicModule {
    return withOptions(AuditModule, AuditSettings, options);
  }
}
