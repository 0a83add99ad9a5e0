import { type AsyncOptions, GivesWay, LysApp, withOptions } from '@lys/core';
import { FileManagementModule } from '@lys/file-management';
import { OrganizationModule } from '@lys/organization';
import { PdfModule } from '@lys/pdf';
import type { DynamicModule } from '@nestjs/common';
import { LegalDocumentAcceptance } from './acceptance/acceptance.entity.js';
import { LegalDocumentAcceptanceNode } from './acceptance/acceptance.node.js';
import { AcceptanceWebservices } from './acceptance/acceptance.webservices.js';
import { LegalAcceptances } from './acceptance/acceptances.js';
import { Retention } from './acceptance/retention.js';
import { DocumentRoutes } from './document/document-routes.js';
import { LegalDocumentType, LegalDocumentVersion } from './document/document.entity.js';
import { LegalDocumentVersionFields, LegalDocumentVersionNode } from './document/document.node.js';
import { DocumentWebservices } from './document/document.webservices.js';
import { Publisher } from './document/publisher.js';
import { Versions } from './document/versions.js';
import { type LegalOptions, LegalSettings } from './legal-settings.js';
import { LegalRoles, LegalTypeFixtures } from './legal.fixtures.js';
import { createLegal } from './migrations/0001-create-legal.js';

/** Versioned legal documents, their PDFs, and proof of who accepted which. */
@LysApp({
  name: 'legal',
  requires: [OrganizationModule, FileManagementModule],
  imports: [PdfModule],
  entities: [LegalDocumentType, LegalDocumentVersion, LegalDocumentAcceptance],
  services: [LegalAcceptances],
  fixtures: [LegalTypeFixtures, LegalRoles],
  nodes: [LegalDocumentVersionNode, LegalDocumentVersionFields, LegalDocumentAcceptanceNode],
  webservices: [DocumentWebservices, AcceptanceWebservices],
  providers: [
    Versions,
    Publisher,
    DocumentRoutes,
    Retention,
    { provide: LegalSettings, useValue: new LegalSettings({}) },
  ],
  migrations: [createLegal],
})
@GivesWay()
export class LegalModule {
  static forRoot(options: LegalOptions = {}): DynamicModule {
    return LegalModule.forRootAsync({ useFactory: () => options });
  }

  static forRootAsync(options: AsyncOptions<LegalOptions>): DynamicModule {
    return withOptions(LegalModule, LegalSettings, options);
  }
}
