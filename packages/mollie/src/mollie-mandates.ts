import { Injectable } from '@nestjs/common';
import { MollieRequests, PAGE_SIZE } from './mollie-requests.js';

/** Finds the mandate on which a customer's subscription is to collect. */
@Injectable()
export class MollieMandates {
  constructor(private readonly requests: MollieRequests) {}

  async newest(customerId: string): Promise<{ id: string; method: string } | undefined> {
    const pages = this.requests.pages((client, page) =>
      client.customerMandates.page({ ...page, customerId }),
    );
    for await (const page of pages) {
      for (const mandate of page) {
        // A card that was saved for one-click payments cannot be charged without its holder. Only cards have scopes.
        const { scopes } = mandate as { scopes?: string[] | null };
        if (scopes?.length && !scopes.includes('customer-not-present')) continue;
        const status = String(mandate.status);
        if (status === 'valid' || (status === 'pending' && (await this.wasPaidFor(customerId, mandate.id))))
          return mandate;
      }
    }
    return undefined;
  }

  /** A mandate is also pending while its checkout is unpaid, and such a one must not displace a good one. */
  private async wasPaidFor(customerId: string, mandateId: string): Promise<boolean> {
    const latest = await this.requests.ask(({ customerPayments }) =>
      customerPayments.page({ customerId, limit: PAGE_SIZE }),
    );
    return latest.some((payment) => payment.mandateId === mandateId && !!payment.paidAt);
  }
}
