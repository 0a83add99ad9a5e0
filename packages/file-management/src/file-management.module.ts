import { BaseModule } from '@lys/base';
import { type AsyncOptions, LysApp, withOptions } from '@lys/core';
import type { DynamicModule } from '@nestjs/common';
import { ClientFiles } from './client-files.js';
import { ExportUpkeep } from './export/export-upkeep.js';
import { ExportWorker } from './export/export-worker.js';
import { FileExport } from './export/file-export.entity.js';
import { FileExportFields, FileExportNode } from './export/file-export.node.js';
import { FileExportService } from './export/file-export.service.js';
import { FileExportWebservices } from './export/file-export.webservices.js';
import { FileEraser } from './file-eraser.js';
import { type FileManagementOptions, FileSettings } from './file-settings.js';
import { FileUpload, StoredFile, StoredFileType, StoredObject } from './file/stored-file.entity.js';
import { StoredFileFields, StoredFileNode, StoredFileTypeNode } from './file/stored-file.node.js';
import { StoredFileService } from './file/stored-file.service.js';
import { StoredFileWebservices } from './file/stored-file.webservices.js';
import { StoredObjects } from './file/stored-objects.js';
import { UploadService } from './file/upload.service.js';
import {
  FileImport,
  FileImportError,
  FileImportStatus,
  FileImportType,
  FileImportWarning,
} from './import/file-import.entity.js';
import {
  ImportFileTypeFixtures,
  ImportStatusFixtures,
  ImportTypeFixtures,
} from './import/file-import.fixtures.js';
import {
  FileImportFields,
  FileImportNode,
  FileImportStatusNode,
  FileImportTypeFields,
  FileImportTypeNode,
} from './import/file-import.node.js';
import { FileImportService } from './import/file-import.service.js';
import { FileImportWebservices } from './import/file-import.webservices.js';
import { ImportAdmission } from './import/import-admission.js';
import { ImportDownloads } from './import/import-downloads.js';
import { ImportFiles } from './import/import-files.js';
import { ImportUpkeep } from './import/import-upkeep.js';
import { ImportWorker } from './import/import-worker.js';
import { Importers } from './import/importers.js';
import { createFiles } from './migrations/0001-create-files.js';
import { createImports } from './migrations/0002-create-imports.js';
import { addWarningsAndExports } from './migrations/0003-add-warnings-and-exports.js';
import { ImportPreviewWebservices } from './preview/import-preview.webservices.js';
import { ImportPreviews } from './preview/import-previews.js';
import { SignedLinks } from './signed-links.js';
import { storageProvider } from './storage/storage.provider.js';
import { StorageDiagnostic } from './storage/storage-diagnostic.js';
import { FileStorage } from './storage/file-storage.js';

/** Stored files, and imports and exports of spreadsheets. */
@LysApp({
  name: 'file-management',
  requires: [BaseModule],
  entities: [
    ...[StoredFileType, StoredFile, StoredObject, FileUpload],
    ...[FileImportType, FileImportStatus, FileImport, FileImportError, FileImportWarning, FileExport],
  ],
  services: [StoredFileService, UploadService, FileImportService, FileExportService],
  fixtures: [ImportStatusFixtures, ImportTypeFixtures, ImportFileTypeFixtures],
  nodes: [
    ...[StoredFileTypeNode, StoredFileNode, StoredFileFields],
    ...[FileImportStatusNode, FileImportTypeNode, FileImportTypeFields, FileImportNode, FileImportFields],
    ...[FileExportNode, FileExportFields],
  ],
  webservices: [
    StoredFileWebservices,
    FileImportWebservices,
    ImportPreviewWebservices,
    FileExportWebservices,
  ],
  providers: [
    StorageDiagnostic,
    ...[storageProvider, SignedLinks, StoredObjects, FileEraser, ClientFiles],
    ...[Importers, ImportAdmission, ImportFiles, ImportWorker, ImportPreviews, ImportDownloads, ImportUpkeep],
    ...[ExportWorker, ExportUpkeep],
    { provide: FileSettings, useValue: new FileSettings({}) },
  ],
  exports: [FileStorage],
  migrations: [createFiles, createImports, addWarningsAndExports],
})
export class FileManagementModule {
  static forRoot(options: FileManagementOptions = {}): DynamicModule {
    return FileManagementModule.forRootAsync({ useFactory: () => options });
  }

  static forRootAsync(options: AsyncOptions<FileManagementOptions>): DynamicModule {
    return withOptions(FileManagementModule, FileSettings, options);
  }
}
