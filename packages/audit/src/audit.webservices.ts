import {
  Context,
  Ctx,
  DownloadLinkNode,
  GivesWay,
  LysConnection,
  LysMutation,
  ORGANIZATION_ROLE,
  type Query,
  ROLE,
} from '@lys/core';
import { Args, Resolver } from '@nestjs/graphql';
import type { AuditEvent } from './audit-event.entity.js';
import { AuditEventNode } from './audit-event.node.js';
import { AuditExport } from './audit-export.js';
import { AuditTrail } from './audit-trail.js';
import { AuditFilterArgs } from './audit.args.js';

const org = { accessLevels: [ROLE, ORGANIZATION_ROLE], licensed: false };

@GivesWay()
@Resolver()
export class AuditWebservices {
  constructor(
    private readonly trail: AuditTrail,
    private readonly exports: AuditExport,
  ) {}

  @LysConnection(AuditEventNode, { ...org, description: 'Lists what happened in a client, newest first.' })
  allAuditEvents(@Ctx() ctx: Context, @Args() filter: AuditFilterArgs): Query<AuditEvent> {
    return this.trail.search(ctx, filter);
  }

  @LysMutation(() => DownloadLinkNode, {
    ...org,
    description: 'Gives a link to the matching events, as a CSV file.',
  })
  exportAuditEvents(@Ctx() ctx: Context, @Args() filter: AuditFilterArgs): Promise<DownloadLinkNode> {
    return this.exports.start(ctx, filter);
  }
}
