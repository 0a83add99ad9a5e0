import { type AsyncOptions, LysApp, withOptions } from '@lys/core';
import { LicensingModule } from '@lys/licensing';
import type { DynamicModule } from '@nestjs/common';
import { MollieApi } from './mollie-api.js';
import { MollieMandates } from './mollie-mandates.js';
import { MollieMethods } from './mollie-methods.js';
import { MollieProvider } from './mollie-provider.js';
import { MollieRequests } from './mollie-requests.js';
import { type MollieOptions, MollieSettings } from './mollie-settings.js';

/** Takes licensing's payments through Mollie. */
@LysApp({
  name: 'mollie',
  requires: [LicensingModule],
  services: [MollieApi],
  providers: [
    MollieProvider,
    MollieRequests,
    MollieMandates,
    MollieMethods,
    { provide: MollieSettings, useFactory: () => new MollieSettings({}) },
  ],
})
export class MollieModule {
  static forRoot(options: MollieOptions): DynamicModule {
    return MollieModule.forRootAsync({ useFactory: () => options });
  }

  static forRootAsync(options: AsyncOptions<MollieOptions>): DynamicModule {
    return withOptions(MollieModule, MollieSettings, options);
  }
}
