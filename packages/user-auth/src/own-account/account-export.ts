import { Clock, type Context, type DownloadLink, DownloadLinks, UserRows } from '@lys/core';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { PasswordCheck } from '../password/password-check.js';

const PATH = '/lys/account-export';

/** All that is a user's own, as one JSON file that is written while it is downloaded. */
@Injectable()
export class AccountExport implements OnModuleInit {
  constructor(
    private readonly rows: UserRows,
    private readonly passwords: PasswordCheck,
    private readonly links: DownloadLinks,
    private readonly clock: Clock,
  ) {}

  onModuleInit(): void {
    this.links.serve({
      path: PATH,
      webservice: 'lysExportMyAccount',
      open: (ctx) => ({ name: 'account.json', mediaType: 'application/json', content: this.contentOf(ctx) }),
    });
  }

  async start(ctx: Context, password?: string): Promise<DownloadLink> {
    await this.passwords.confirm(ctx, password);
    return this.links.linkTo(ctx, PATH, {});
  }

  private async *contentOf(ctx: Context): AsyncGenerator<string> {
    yield `{"format":1,"userId":"${ctx.userId}","exportedAt":"${this.clock.date().toISOString()}","tables":{`;
    let separator = '';
    for (const table of this.rows.tables(ctx)) {
      let isOpen = false;
      for await (const rows of table.batches()) {
        yield isOpen ? ',' : `${separator}\n${JSON.stringify(table.name)}:[`;
        yield rows.map((row) => `\n${JSON.stringify(row)}`).join(',');
        [isOpen, separator] = [true, ','];
      }
      if (isOpen) yield ']';
    }
    yield '}}\n';
  }
}
