import { type AsyncOptions, GivesWay, LysApp, withOptions } from '@lys/core';
import { OrganizationModule } from '@lys/organization';
import type { DynamicModule } from '@nestjs/common';
import { ClientPurges } from './closure/client-purges.js';
import { ClosureService } from './closure/closure.service.js';
import { ClientExport } from './export/client-export.js';
import { type OffboardingOptions, OffboardingSettings } from './offboarding-settings.js';
import { OffboardingWebservices, PurgeWebservices } from './offboarding.webservices.js';

/** Lets a client leave: take its data along, and be deleted. */
@LysApp({
  name: 'offboarding',
  requires: [OrganizationModule],
  services: [ClosureService],
  webservices: [OffboardingWebservices, PurgeWebservices],
  providers: [
    ClientExport,
    ClientPurges,
    { provide: OffboardingSettings, useValue: new OffboardingSettings({}) },
  ],
})
@GivesWay()
export class OffboardingModule {
  static forRoot(options: OffboardingOptions = {}): DynamicModule {
    return OffboardingModule.forRootAsync({ useFactory: () => options });
  }

  static forRootAsync(options: AsyncOptions<OffboardingOptions>): DynamicModule {
    return withOptions(OffboardingModule, OffboardingSettings, options);
  }
}
