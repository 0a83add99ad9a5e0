import { Clock, Context, Database, LysConfig, LysLogger, Sealer, type Values } from '@lys/core';
import { type BeforeApplicationShutdown, Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { LessThanOrEqual } from 'typeorm';
import { storableText } from '../storable-text.js';
import { Emailing } from './emailing.entity.js';
import { MailTransport, UndeliverableError } from './mail-transport.js';
import { openMessage } from './sealed-content.js';

const POLL_MS = 5000;
const AT_ONCE = 5;
// Longer than an attempt can take. If the instance dies meanwhile, another then takes the message.
const CLAIM_MS = 5 * 60_000;

/** From five seconds, doubling up to a quarter of an hour, for as long as it takes. */
export function retryDelayMs(attempts: number): number {
  return Math.min(5000 * 2 ** (attempts - 1), 15 * 60_000);
}

/** Delivers stored messages in the background, each at least once, from any number of instances. */
@Injectable()
export class EmailDispatcher implements OnApplicationBootstrap, BeforeApplicationShutdown {
  readonly #ctx = Context.anonymous().asSystem('messages are delivered for no caller');
  #timer: NodeJS.Timeout | undefined;
  #round: Promise<void> = Promise.resolve();
  #nextRound: Promise<void> | undefined;

  constructor(
    private readonly database: Database,
    private readonly transport: MailTransport,
    private readonly sealer: Sealer,
    private readonly clock: Clock,
    private readonly config: LysConfig,
    private readonly logger: LysLogger,
  ) {}

  onApplicationBootstrap(): void {
    if (this.transport.configured) this.#timer = setInterval(() => void this.deliverDue(), POLL_MS).unref();
    else if (this.config.environment !== 'dev')
      this.logger.error('No smtpUrl is set, so e-mails are stored and not sent');
  }

  async beforeApplicationShutdown(): Promise<void> {
    clearInterval(this.#timer);
    this.#timer = undefined;
    await this.#round;
  }

  /** Resolves once every message that is due now has been tried. Rounds never overlap. */
  deliverDue(): Promise<void> {
    this.#nextRound ??= this.#round.then(() => {
      this.#nextRound = undefined;
      return this.deliverAll().catch((error: unknown) =>
        this.logger.error('E-mails could not be dispatched', { error }),
      );
    });
    return (this.#round = this.#nextRound);
  }

  private async deliverAll(): Promise<void> {
    const due = this.database
      .query(this.#ctx, Emailing)
      .where({ statusId: 'PENDING', nextAttemptAt: LessThanOrEqual(this.clock.date()) })
      .orderBy('nextAttemptAt');
    while (this.#timer) {
      const batch = await due.many(AT_ONCE);
      if (batch.length === 0) return;
      await Promise.all(batch.map((emailing) => this.deliver(emailing)));
    }
  }

  private async deliver(emailing: Emailing): Promise<void> {
    const record = this.database.query(this.#ctx, Emailing).where({ id: emailing.id, statusId: 'PENDING' });
    const attempts = emailing.attempts + 1;
    const claim = { attempts, nextAttemptAt: new Date(this.clock.now() + CLAIM_MS) };
    if ((await record.where({ attempts: emailing.attempts }).updateAll(claim)) === 0) return;
    await record.updateAll(await this.attempt(emailing, attempts));
  }

  private async attempt(emailing: Emailing, attempts: number): Promise<Values<Emailing>> {
    try {
      const message = openMessage(this.sealer, emailing);
      if (!message)
        throw new UndeliverableError('It was sealed under a secret that is not among previousSecrets.');
      await this.transport.send(message, emailing.id);
      return { statusId: 'SENT', sentAt: this.clock.date(), lastError: null, sealedContent: null };
    } catch (error) {
      // The server's words may name the recipient, so they go to the record, which anonymizing erases.
      this.logger.error('An e-mail was not delivered', {
        emailingId: emailing.id,
        attempts,
        code: (error as { code?: string }).code,
      });
      return {
        statusId: error instanceof UndeliverableError ? 'ERROR' : 'PENDING',
        nextAttemptAt: new Date(this.clock.now() + retryDelayMs(attempts)),
        lastError: storableText(String(this.logger.redact((error as Error).message)), 1000),
      };
    }
  }
}
