import { WebserviceService } from '@lys/base';
import {
  ClientAttachments,
  ClientRows,
  type ClientTable,
  Clock,
  type Context,
  Database,
  Discovery,
  type DownloadLink,
  DownloadLinks,
  Events,
} from '@lys/core';
import { Client, ClientActivity, MembershipService, refuseUnlessOwner } from '@lys/organization';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { IsNull, Not } from 'typeorm';
import { type ZipEntry, zipped } from './zip.js';

const PATH = '/lys/client-export';

interface TableSummary {
  rows: number;
  /** Those that a rule hides from whoever exports. */
  withheldRows: number;
  readonly omittedColumns: readonly string[];
}

const linesOf = (rows: readonly object[]): string => rows.map((row) => `${JSON.stringify(row)}\n`).join('');

/** All that a client has, as a ZIP file that is written while it is downloaded. */
@Injectable()
export class ClientExport implements OnModuleInit {
  constructor(
    private readonly rows: ClientRows,
    private readonly memberships: MembershipService,
    private readonly records: WebserviceService,
    private readonly links: DownloadLinks,
    private readonly database: Database,
    private readonly discovery: Discovery,
    private readonly events: Events,
    private readonly clock: Clock,
  ) {}

  onModuleInit(): void {
    this.links.serve<{ clientId: string }>({
      path: PATH,
      webservice: 'lysExportClient',
      open: async (ctx, { clientId }) => ({
        name: `export-${this.clock.date().toISOString().slice(0, 10)}.zip`,
        mediaType: 'application/zip',
        content: zipped(this.entries(ctx, await this.owned(ctx, clientId))),
      }),
    });
  }

  async start(ctx: Context, clientId: string): Promise<DownloadLink> {
    await this.owned(ctx, clientId);
    await this.events.emit(ctx, new ClientActivity(clientId, 'client.exported'));
    return this.links.linkTo(ctx, PATH, { clientId });
  }

  private async owned(ctx: Context, clientId: string): Promise<Client> {
    const client = await this.database.query(ctx, Client).withId(clientId).one();
    refuseUnlessOwner(ctx, client, 'export');
    return client;
  }

  private async *entries(ctx: Context, { id: clientId, name }: Client): AsyncGenerator<ZipEntry> {
    const startedAt = this.clock.date();
    const tables: Record<string, TableSummary> = {};
    for (const table of this.rows.tables(ctx, clientId)) {
      const summary = (tables[table.name] = { rows: 0, withheldRows: 0, omittedColumns: table.omitted });
      const all = await table.count();
      if (all > 0) yield { path: `tables/${table.name}.jsonl`, content: this.rowsOf(table, summary) };
      summary.withheldRows = Math.max(0, all - summary.rows);
    }
    yield { path: 'members.jsonl', content: this.membersOf(ctx, clientId) };

    let files = 0;
    const missingFiles: string[] = [];
    for (const attachments of this.discovery.all(ClientAttachments))
      for await (const { path, open } of attachments.of(ctx, clientId)) {
        const content = await open();
        if (content) {
          files += 1;
          yield { path, content };
        } else missingFiles.push(path);
      }
    const manifest = {
      format: 1,
      clientId,
      name,
      startedAt,
      tables,
      files,
      missingFiles,
      servicesLeftOut: await this.otherServices(ctx),
    };
    yield { path: 'manifest.json', content: [`${JSON.stringify(manifest, null, 2)}\n`] };
  }

  private async *rowsOf(table: ClientTable, summary: TableSummary): AsyncGenerator<string> {
    for await (const rows of table.batches()) {
      summary.rows += rows.length;
      yield linesOf(rows);
    }
  }

  /** Accounts are their users' own, so they are in no table. This says whom the ids there stand for. */
  private async *membersOf(ctx: Context, clientId: string): AsyncGenerator<string> {
    for await (const users of this.memberships
      .members(ctx, { clientId })
      .with('emailAddress', 'privateData')
      .batches())
      yield linesOf(
        users.map(({ id, emailAddress, privateData }) => ({
          user_id: id,
          email: emailAddress.address,
          first_name: privateData.firstName,
          last_name: privateData.lastName,
        })),
      );
  }

  private async otherServices(ctx: Context): Promise<string[]> {
    const remote = await this.records
      .served(ctx)
      .where({ serviceName: Not(IsNull()) })
      .many();
    return [...new Set(remote.flatMap(({ serviceName }) => serviceName ?? []))];
  }
}
