import { Context, LysError, LysLogger, type Reply, type RouteRequest, Routes } from '@lys/core';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { isUUID } from 'class-validator';
import { ActiveProvider } from '../provider/active-provider.js';
import { SubscriptionWriter } from '../subscription/subscription-writer.js';
import { CheckoutService, RETURN_PATH } from './checkout.service.js';
import { Ledger } from './ledger.js';

const system = (): Context => Context.anonymous().asSystem('only what the provider itself says is believed');

/** Mollie gives up on a webhook after 15 seconds, and a payer sooner. */
const ANSWER_MS = 10_000;

/** Work that is late goes on. It is safe to repeat, so whoever asked may ask again. */
function inTime(work: Promise<unknown>): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const late = (): void =>
      reject(new LysError('SERVICE_UNAVAILABLE', 'The payment provider is slow to answer.'));
    const timer = setTimeout(late, ANSWER_MS);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

export function redirectTo(location: string): Reply {
  return { status: 303, headers: { location, 'cache-control': 'no-store' }, body: '' };
}

/** The provider's webhook, and the payer's return. Each is only a reason to ask the provider. */
@Injectable()
export class PaymentRoutes implements OnModuleInit {
  constructor(
    private readonly provider: ActiveProvider,
    private readonly ledger: Ledger,
    private readonly checkouts: CheckoutService,
    private readonly writer: SubscriptionWriter,
    private readonly routes: Routes,
    private readonly logger: LysLogger,
  ) {}

  onModuleInit(): void {
    const provider = this.provider.ifAny;
    if (!provider) return;
    this.routes.get(RETURN_PATH, (request) => this.welcomeBack(request));
    this.routes.post(provider.webhookPath, async (request) => {
      const id = await provider.paymentIdIn(request);
      if (id) await inTime(this.notify(id));
      return { status: 200, headers: { 'content-type': 'text/plain' }, body: '' };
    });
  }

  async notify(paymentId: string): Promise<void> {
    const payment = await this.provider.required.payment(paymentId);
    if (payment) await this.ledger.catchUpWith(system(), [payment]);
  }

  /** This is what makes a checkout work where no webhook can reach. */
  private async welcomeBack({ query }: RouteRequest): Promise<Reply> {
    const [ctx, id] = [system(), query.get('checkout') ?? ''];
    const checkout = isUUID(id) ? await this.checkouts.find(ctx, id) : undefined;
    if (!checkout) throw new LysError('NOT_FOUND', 'There is no such checkout.');
    await inTime(this.ledger.refresh(ctx, checkout.clientId)).catch((error: unknown) => {
      this.logger.warn("A payment could not be read on the payer's return", { error });
      return this.writer.review(ctx, checkout.clientId, 'routine');
    });
    return redirectTo(checkout.successUrl);
  }
}
