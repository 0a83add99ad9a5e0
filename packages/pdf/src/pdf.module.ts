import { Module } from '@nestjs/common';
import { PdfRenderer } from './pdf-renderer.js';

/** Import it in each module that injects `PdfRenderer`. */
@Module({ providers: [PdfRenderer], exports: [PdfRenderer] })
export class PdfModule {}
