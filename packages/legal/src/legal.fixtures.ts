import { Fixtures, GivesWay, type Values } from '@lys/core';
import { RoleWebservices } from '@lys/user-role';
import { Inject } from '@nestjs/common';
import { LegalDocumentType } from './document/document.entity.js';
import { LegalSettings } from './legal-settings.js';

@GivesWay()
export class LegalTypeFixtures extends Fixtures(LegalDocumentType, { earlierRows: 'remove' }) {
  @Inject(LegalSettings) private readonly settings!: LegalSettings;

  rows(): Values<LegalDocumentType>[] {
    return Object.entries(this.settings.options.types).map(([id, { requiresAcceptance }]) => ({
      id,
      requiresAcceptance,
    }));
  }
}

@GivesWay()
export class LegalRoles extends RoleWebservices({ LICENSE_ADMIN_ROLE: ['lysAllClientLegalAcceptances'] }) {}
