import {
  Context,
  Ctx,
  Database,
  EntityNode,
  Json,
  LysError,
  ParametricNode,
  Webservices,
  GivesWay,
} from '@lys/core';
import { Field, ID, Int, ObjectType, Parent, ResolveField, Resolver } from '@nestjs/graphql';
import { columnsOf, type DeclaredColumn } from '../column/import-column.js';
import { StoredFile } from '../file/stored-file.entity.js';
import { StoredFileNode } from '../file/stored-file.node.js';
import type { Question } from '../findings.js';
import {
  FileImport,
  type FileImportError,
  FileImportStatus,
  FileImportType,
  type FileImportWarning,
} from './file-import.entity.js';
import { FileImportErrorNode, FileImportQuestionNode, FileImportWarningNode } from './findings.node.js';
import { ImportDownloads } from './import-downloads.js';
import { Importers } from './importers.js';

const optional = { nullable: true };
const ERRORS_SHOWN = 100;

@ObjectType()
export class FileImportStatusNode extends ParametricNode(FileImportStatus) {}

@ObjectType()
export class FileImportTypeNode extends ParametricNode(FileImportType) {}

@ObjectType()
class FileImportColumnNode {
  @Field() name!: string;
  @Field(() => [String]) aliases!: string[];
  @Field({ description: 'TEXT, INTEGER, DECIMAL, DATE, BOOLEAN or CODE.' }) type!: string;
  @Field() optional!: boolean;
  @Field({ description: 'Whether it tells the rows apart.' }) key!: boolean;
}

@Resolver(() => FileImportTypeNode)
export class FileImportTypeFields {
  constructor(
    private readonly importers: Importers,
    private readonly downloads: ImportDownloads,
  ) {}

  @ResolveField(() => [FileImportColumnNode])
  columns(@Parent() { id }: FileImportType): readonly DeclaredColumn[] {
    return this.importers.all.flatMap(({ code, rowClass }) => (code === id ? columnsOf(rowClass) : []));
  }

  @ResolveField(() => String, {
    description: 'A CSV file with the header alone. The URL works for 300 seconds.',
  })
  templateUrl(@Ctx() ctx: Context, @Parent() { id }: FileImportType): string {
    return this.downloads.templateUrl(ctx, id);
  }
}

/** An import and its progress in the schema. */
@ObjectType()
export class FileImportNode extends EntityNode(FileImport) {
  @Field(() => ID, optional) clientId!: string | null;
  @Field() statusId!: string;
  @Field() status!: FileImportStatusNode;
  @Field() typeId!: string;
  @Field() type!: FileImportTypeNode;
  @Field(() => Int, optional) totalRows!: number | null;
  @Field(() => Int) processedRows!: number;
  @Field(() => Int) successRows!: number;
  @Field(() => Int) errorRows!: number;
  @Field(() => Date, optional) startedAt!: Date | null;
  @Field(() => Date, optional) completedAt!: Date | null;
  @Field(() => StoredFileNode, optional) storedFile!: StoredFileNode | null;
  @Field(() => String, { ...optional, description: 'Why it failed or was skipped.' }) failure!: string | null;
}

@GivesWay()
@Resolver(() => FileImportNode)
export class FileImportFields {
  /** The imports of a list share one, and so one statement. */
  readonly #fileContexts = new WeakMap<Context, Promise<Context | undefined>>();

  constructor(
    private readonly downloads: ImportDownloads,
    private readonly webservices: Webservices,
    private readonly database: Database,
  ) {}

  // The file gives a working link, so seeing an import is not enough.
  @ResolveField(() => StoredFileNode, {
    ...optional,
    description: 'Null for a caller who may not use storedFile.',
  })
  async storedFile(@Ctx() ctx: Context, @Parent() { storedFileId }: FileImport): Promise<StoredFile | null> {
    if (!this.#fileContexts.has(ctx)) this.#fileContexts.set(ctx, this.fileContext(ctx));
    const inside = await this.#fileContexts.get(ctx);
    if (!inside || !storedFileId) return null;
    return (await this.database.load(inside, StoredFile, 'id', storedFileId))[0] ?? null;
  }

  @ResolveField(() => Json, {
    description:
      'Its options, and the format, encoding, delimiter, sheet, headerRow and ignoredColumns of its file.',
  })
  extraData(@Parent() { options, layout }: FileImport): object {
    return { ...options, ...layout, warningCount: undefined, questions: undefined };
  }

  @ResolveField(() => [FileImportErrorNode], {
    description: `The first ${ERRORS_SHOWN}. The report has them all.`,
  })
  async errors(@Ctx() ctx: Context, @Parent() { id, errorRows }: FileImport): Promise<FileImportError[]> {
    return errorRows > 0 ? this.downloads.errorsOf(ctx, id).many(ERRORS_SHOWN) : [];
  }

  @ResolveField(() => Int)
  lysWarningCount(@Parent() { layout }: FileImport): number {
    return layout?.warningCount ?? 0;
  }

  @ResolveField(() => [FileImportWarningNode], {
    description: `The first ${ERRORS_SHOWN}. The report has the others.`,
  })
  async lysWarnings(@Ctx() ctx: Context, @Parent() { id, layout }: FileImport): Promise<FileImportWarning[]> {
    return layout?.warningCount ? this.downloads.warningsOf(ctx, id).many(ERRORS_SHOWN) : [];
  }

  @ResolveField(() => [FileImportQuestionNode], {
    description: 'Those that it failed on. Start it again with the answers.',
  })
  lysQuestions(@Parent() { layout }: FileImport): readonly Question[] {
    return layout?.questions ?? [];
  }

  @ResolveField(() => String, {
    ...optional,
    description: 'A CSV file of the errors and warnings, if any. The URL works for 300 seconds.',
  })
  reportUrl(@Ctx() ctx: Context, @Parent() { id, errorRows, layout }: FileImport): string | null {
    return errorRows > 0 || layout?.warningCount ? this.downloads.reportUrl(ctx, id) : null;
  }

  private fileContext(ctx: Context): Promise<Context | undefined> {
    return this.webservices.authorize(ctx, 'storedFile').catch((error: unknown) => {
      if (error instanceof LysError && error.getStatus() < 500) return undefined;
      throw error;
    });
  }
}

@ObjectType()
export class ActiveFileImportsCountNode {
  @Field(() => Int) activeCount!: number;
}
