import {
  Clock,
  Context,
  Database,
  Job,
  LysConfig,
  LysLogger,
  OnJob,
  PermanentJobError,
  Sealer,
  storableText,
} from '@lys/core';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { IsUUID } from 'class-validator';
import { Not } from 'typeorm';
import { Emailing } from './emailing.entity.js';
import { MailTransport, SMTP_CONNECTIONS, UndeliverableError } from './mail-transport.js';
import { openMessage } from './sealed-content.js';

// As long as mail servers try among themselves (RFC 5321, 4.5.4.1).
const GIVE_UP_AFTER_MS = 5 * 86_400_000;
const EXPIRED = 'It expired before it could be sent.';

class EmailReference {
  @IsUUID() id!: string;
}

// No transaction may stay open while a mail server takes its time.
export const deliverEmail = new Job('base.deliver-email', EmailReference, {
  attempts: Infinity,
  concurrency: SMTP_CONNECTIONS,
  concurrencyPerClient: SMTP_CONNECTIONS - 1,
  transaction: false,
});

/** Delivers stored messages, each at least once. */
@Injectable()
export class EmailDelivery implements OnApplicationBootstrap {
  constructor(
    private readonly database: Database,
    private readonly transport: MailTransport,
    private readonly sealer: Sealer,
    private readonly clock: Clock,
    private readonly config: LysConfig,
    private readonly logger: LysLogger,
  ) {}

  onApplicationBootstrap(): void {
    if (!this.transport.configured && this.config.environment !== 'dev') {
      this.logger.error('No smtpUrl is set, so e-mails are stored and not sent');
    }
  }

  @OnJob(deliverEmail)
  async deliver(ctx: Context, { id }: EmailReference): Promise<void> {
    const record = this.database.query(ctx, Emailing).where({ id, statusId: Not('SENT' as const) });
    const emailing = await record.first();
    if (!emailing) return;
    if (!this.transport.configured) throw new Error('No smtpUrl is set.');
    const attempts = emailing.attempts + 1;
    try {
      await this.send(emailing);
    } catch (error) {
      const isFinal =
        error instanceof UndeliverableError ||
        this.clock.now() - emailing.createdAt.getTime() > GIVE_UP_AFTER_MS;
      const lastError = storableText(String(this.logger.redact((error as Error).message)), 1000);
      await record.updateAll({ statusId: isFinal ? 'ERROR' : 'PENDING', attempts, lastError });
      // The server's words may name the recipient, so they go only to the record, which anonymizing erases.
      throw new (isFinal ? PermanentJobError : Error)(
        `E-mail ${id} was not delivered. Its lastError says why.`,
      );
    }
    await record.updateAll({
      statusId: 'SENT',
      attempts,
      sentAt: this.clock.date(),
      lastError: null,
      sealedContent: null,
    });
  }

  private async send(emailing: Emailing): Promise<void> {
    const content = openMessage(this.sealer, emailing);
    if (!content)
      throw new UndeliverableError('It was sealed under a secret that is not among previousSecrets.');
    if (content.expiresAt <= this.clock.now()) {
      const before =
        emailing.lastError && !emailing.lastError.startsWith(EXPIRED) ? ` ${emailing.lastError}` : '';
      throw new UndeliverableError(EXPIRED + before);
    }
    await this.transport.send(content.message, emailing.id);
  }
}
