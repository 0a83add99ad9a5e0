import { type Context, type DownloadLink, DownloadLinks, LysError } from '@lys/core';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { type AuditFilter, AuditTrail } from './audit-trail.js';

const PATH = '/lys/audit-events';
const COLUMNS = [
  'createdAt',
  'type',
  'actorKind',
  'actorId',
  'actorEmail',
  'via',
  'ipAddress',
  'userId',
  'userEmail',
  'details',
  'clientId',
  'requestId',
];

/** The trail as a CSV file. */
@Injectable()
export class AuditExport implements OnModuleInit {
  constructor(
    private readonly trail: AuditTrail,
    private readonly links: DownloadLinks,
  ) {}

  onModuleInit(): void {
    this.links.serve<AuditFilter>({
      path: PATH,
      webservice: 'lysExportAuditEvents',
      open: (ctx, filter) => ({
        name: 'audit-events.csv',
        mediaType: 'text/csv; charset=utf-8',
        content: this.lines(ctx, filter),
      }),
    });
  }

  async start(ctx: Context, filter: AuditFilter): Promise<DownloadLink> {
    // A bad filter is refused now, and not in the middle of a download.
    await this.trail.search(ctx, filter).exists();
    const clientId = filter.clientId ?? ctx.scope.onlyClientId;
    if (!clientId) throw LysError.at('clientId', 'is required');
    await this.trail.record(ctx, 'export.started', { clientId, details: { of: 'allAuditEvents' } });
    return this.links.linkTo(ctx, PATH, filter);
  }

  private async *lines(ctx: Context, filter: AuditFilter): AsyncGenerator<string> {
    const { default: Papa } = await import('papaparse');
    // The mark tells Excel that it is UTF-8.
    yield `\uFEFF${COLUMNS.join(',')}\r\n`;
    for await (const events of this.trail.search(ctx, filter).batches()) {
      const rows = events.map((event) => ({ ...event, details: event.json }));
      yield `${Papa.unparse(rows, { columns: COLUMNS, header: false, escapeFormulae: /^\s*[=+\-@]/ })}\r\n`;
    }
  }
}
