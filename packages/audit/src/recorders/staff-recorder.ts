import { type Context, type StaffWrite, StaffWriteListener } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { AuditTrail } from '../audit-trail.js';

const IDS_SHOWN = 100;

/** Records each write that staff make to a client's rows, whichever app it is in. */
@Injectable()
export class StaffRecorder extends StaffWriteListener {
  /** These only follow from another write. */
  readonly ignores = ['lys_audit_event', 'lys_webhook_delivery', 'lys_counter'];

  constructor(private readonly trail: AuditTrail) {
    super();
  }

  written(ctx: Context, { clientId, action, entity, rowIds, properties }: StaffWrite): Promise<void> {
    const details = { entity, count: rowIds.length, ids: rowIds.slice(0, IDS_SHOWN), fields: properties };
    return this.trail.write(ctx, `staff.${action}d`, { clientIds: [clientId], details });
  }
}
