import { join } from 'node:path';
import { loadOptional, LysConfig, Routes } from '@lys/core';
import type { FactoryProvider } from '@nestjs/common';
import { FileSettings } from '../file-settings.js';
import { SignedLinks } from '../signed-links.js';
import { DiskStorage } from './disk-storage.js';
import { FileStorage } from './file-storage.js';

const S3_PACKAGES = '@aws-sdk/client-s3 @aws-sdk/s3-request-presigner';

export const storageProvider: FactoryProvider<FileStorage> = {
  provide: FileStorage,
  inject: [FileSettings, LysConfig, SignedLinks, Routes],
  async useFactory(
    { storage, s3, folder }: FileSettings,
    { dataDir }: LysConfig,
    links: SignedLinks,
    routes: Routes,
  ) {
    if (!s3) return storage ?? new DiskStorage(folder ?? join(dataDir, 'files'), links, routes);
    const { S3Storage } = await loadOptional(S3_PACKAGES, 'S3 storage', () => import('./s3-storage.js'));
    return new S3Storage(s3);
  },
};
