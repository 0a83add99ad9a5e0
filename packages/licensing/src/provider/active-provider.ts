import { BootError, Discovery, LysConfig, LysError } from '@lys/core';
import { Injectable } from '@nestjs/common';
import type { Money } from '../money.js';
import { TestCheckout } from '../test-checkout/test-checkout.js';
import { PaymentProvider } from './payment-provider.js';

/** The host's provider or, with none, the test checkout, which preprod and prod never get. */
@Injectable()
export class ActiveProvider {
  #chosen: { provider: PaymentProvider | undefined } | undefined;

  constructor(
    private readonly discovery: Discovery,
    private readonly testCheckout: TestCheckout,
    private readonly config: LysConfig,
  ) {}

  get ifAny(): PaymentProvider | undefined {
    return (this.#chosen ??= { provider: this.choose() }).provider;
  }

  get required(): PaymentProvider {
    if (this.ifAny) return this.ifAny;
    throw new LysError('SERVICE_UNAVAILABLE', 'Online payment is not set up: there is no payment provider.');
  }

  async isTooSmallToPay(money: Money): Promise<boolean> {
    return (await this.ifAny?.isTooSmallToPay?.(money)) ?? false;
  }

  private choose(): PaymentProvider | undefined {
    const provided = this.discovery.all(PaymentProvider).filter((each) => each !== this.testCheckout);
    if (provided.length > 1) {
      const names = provided.map((each) => each.constructor.name).join(' and ');
      throw new BootError([`${names} are each a PaymentProvider. Keep one.`]);
    }
    return provided[0] ?? (['dev', 'demo'].includes(this.config.environment) ? this.testCheckout : undefined);
  }
}
