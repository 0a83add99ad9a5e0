import { Clock, type Context, EntityService, JobRecord, Jobs, LysConfig, LysError, Sealer } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { IsNull, Not } from 'typeorm';
import { BaseSettings } from '../base-settings.js';
import { deliverEmail } from './email-delivery.js';
import type { EmailTemplate } from './email-template.js';
import { Emailing } from './emailing.entity.js';
import { MailTransport } from './mail-transport.js';
import { type EmailAttachment, type EmailMessage, openMessage, sealMessage } from './sealed-content.js';

/** Whom an e-mail goes to, and in which language. */
export interface Recipient {
  readonly address: string;
  /** Default `en`. */
  readonly languageId?: string;
  /** The user that the message is about, with whom it is erased. */
  readonly userId?: string;
  /** The client that it is about, with which it is purged. Default: the one that the caller's scope has. */
  readonly clientId?: string | null;
}

/** How urgent an e-mail is, until when it is worth sending, and what goes with it. */
export interface SendOptions {
  /** From -100 to 100. A higher one leaves first. Default 0. */
  readonly priority?: number;
  /** It is never sent after this, such as when the link in it has expired. */
  readonly expiresAt?: Date;
  /** They are stored with the message until it is sent, so keep them small. */
  readonly attachments?: readonly EmailAttachment[];
}

/** Sends e-mails through a job, so that one leaves only if its transaction commits. */
@Injectable()
export class EmailingService extends EntityService(Emailing) {
  constructor(
    private readonly settings: BaseSettings,
    private readonly transport: MailTransport,
    private readonly jobs: Jobs,
    private readonly sealer: Sealer,
    private readonly clock: Clock,
    private readonly config: LysConfig,
  ) {
    super();
  }

  /** @internal Whether messages go to the mailbox page, which only dev does, and only with no transport. */
  get usesMailbox(): boolean {
    return this.config.environment === 'dev' && !this.transport.configured;
  }

  /** Stores a message in the caller's transaction. It is sent once that has committed, and never if not. */
  async send<Variables>(
    ctx: Context,
    template: EmailTemplate<Variables>,
    to: Recipient,
    variables: NoInfer<Variables>,
    { priority, expiresAt, attachments }: SendOptions = {},
  ): Promise<void> {
    if (expiresAt && Number.isNaN(expiresAt.getTime()))
      throw LysError.at('expiresAt', 'must be a valid date');
    const { address, languageId = 'en', userId, clientId = ctx.scope.onlyClientId } = to;
    const overridden = this.settings.emailTemplates.find(({ type }) => type === template.type) as
      typeof template | undefined;
    const { subject, text, html } = (overridden ?? template).write(languageId, variables);
    const message = {
      to: address,
      subject: subject.replace(/[\p{Cc}\s]+/gu, ' ').trim(),
      text,
      html: html.toString(),
      attachments,
    };
    await this.database.transaction(ctx.asSystem('the record of a message is restricted'), async (system) => {
      const { id } = await this.create(system, {
        ...(this.usesMailbox && { statusId: 'SENT', attempts: 1, sentAt: this.clock.date() }),
        typeId: template.type,
        address,
        userId,
        clientId,
        sealedContent: sealMessage(this.sealer, message, expiresAt),
      });
      if (!this.usesMailbox) await this.jobs.queue(system, deliverEmail, { id }, { key: id, priority });
    });
  }

  /** Tries a message that has not been sent again, now. */
  async retry(ctx: Context, id: string): Promise<Emailing> {
    const { statusId } = await this.query(ctx).withId(id).forUpdate().one();
    if (statusId === 'SENT') throw LysError.at('id', 'names a message that has been sent');
    // A message has one job at a time, or it would be sent by each.
    if (!(await this.jobs.queue(ctx, deliverEmail, { id }, { key: id }))) {
      await this.database
        .query(ctx, JobRecord)
        .where({ name: deliverEmail.name, statusId: 'PENDING', payload: JSON.stringify({ id }) })
        .updateAll({ runAt: this.clock.date() });
    }
    return this.update(ctx, id, { statusId: 'PENDING' });
  }

  /** @internal The messages whose content is still held, newest first. */
  async readable(ctx: Context, limit: number): Promise<EmailMessage[]> {
    const records = await this.query(ctx)
      .where({ sealedContent: Not(IsNull()) })
      .orderBy('id', 'desc')
      .many(limit);
    return records.flatMap((record) => openMessage(this.sealer, record)?.message ?? []);
  }
}
