import { Readable } from 'node:stream';
import {
  Context,
  Database,
  type Query,
  type Reply,
  type RouteRequest,
  Routes,
  withoutFormulas,
} from '@lys/core';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { columnsOf } from '../column/import-column.js';
import { downloadHeaders } from '../content/file-name.js';
import { BYTE_ORDER_MARK, CSV_TYPE, csvLines } from '../sheet/text/csv-notation.js';
import { SignedLinks } from '../signed-links.js';
import { FileImportError, FileImportWarning } from './file-import.entity.js';
import { Importers } from './importers.js';

const REPORT = '/files/report';
const TEMPLATE = '/files/template';

/** An import's report and its type's blank template, both written as they are asked for. */
@Injectable()
export class ImportDownloads implements OnModuleInit {
  constructor(
    private readonly links: SignedLinks,
    private readonly routes: Routes,
    private readonly importers: Importers,
    private readonly database: Database,
  ) {}

  onModuleInit(): void {
    this.routes.get(REPORT, (request) => this.report(request));
    this.routes.get(TEMPLATE, (request) => this.template(request));
  }

  errorsOf(ctx: Context, fileImportId: string): Query<FileImportError> {
    return this.database.query(ctx, FileImportError).where({ fileImportId }).orderBy('row');
  }

  warningsOf(ctx: Context, fileImportId: string): Query<FileImportWarning> {
    return this.database.query(ctx, FileImportWarning).where({ fileImportId }).orderBy('position');
  }

  reportUrl(ctx: Context, importId: string): string {
    return this.links.to(ctx, REPORT, { importId });
  }

  templateUrl(ctx: Context, typeId: string): string {
    return this.links.to(ctx, TEMPLATE, { typeId });
  }

  private report(request: RouteRequest): Reply {
    const { importId } = this.links.claimsOf<{ importId: string }>(REPORT, request);
    const ctx = Context.anonymous().asSystem('the link was signed for one who sees the import');
    const parts = [
      ['', this.errorsOf(ctx, importId)],
      ['Warning: ', this.warningsOf(ctx, importId)],
    ] as const;
    async function* lines(): AsyncGenerator<string> {
      yield BYTE_ORDER_MARK + csvOf([['row', 'column', 'cell', 'value', 'message']]);
      for (const [prefix, entries] of parts)
        for await (const batch of entries.batches())
          yield csvOf(
            batch.map(({ row, column, cell, value, message }) => [
              row,
              column,
              cell,
              value,
              prefix + message,
            ]),
          );
    }
    return SignedLinks.download(
      downloadHeaders('errors.csv', CSV_TYPE),
      Readable.from(lines(), { objectMode: false }),
    );
  }

  private template(request: RouteRequest): Reply {
    const { code, rowClass } = this.importers.get(
      this.links.claimsOf<{ typeId: string }>(TEMPLATE, request).typeId,
    );
    const header = csvOf([columnsOf(rowClass).map(({ name }) => name)]);
    return SignedLinks.download(
      downloadHeaders(`${code.toLowerCase()}.csv`, CSV_TYPE),
      BYTE_ORDER_MARK + header,
    );
  }
}

const csvOf = (rows: readonly (readonly (string | number | null)[])[]): string =>
  csvLines(rows.map((cells) => cells.map((cell) => withoutFormulas(String(cell ?? '')))));
