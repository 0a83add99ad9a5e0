import { LysConfig } from '@lys/core';
import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { BaseSettings } from '../base-settings.js';
import { isRecipientRefusal, type SmtpFailure } from './recipient-refusal.js';
import type { EmailMessage } from './sealed-content.js';
import type { Transporter } from 'nodemailer';

export const SMTP_CONNECTIONS = 6;

/** Thrown by a transport for a message that trying again would not deliver. */
export class UndeliverableError extends Error {}

/** Hands messages to the SMTP server. Replace it to send through something else. */
@Injectable()
export class MailTransport implements OnApplicationShutdown {
  // As properties, so that a subclass is free to have a constructor.
  @Inject() private readonly settings!: BaseSettings;
  @Inject() private readonly config!: LysConfig;
  #pool: Promise<Transporter> | undefined;

  /** While false, messages wait, or go to the mailbox page in dev. */
  get configured(): boolean {
    return this.settings.smtpUrl !== undefined;
  }

  /** Throws unless the SMTP server, if there is one, lets Lys sign in. */
  async verify(): Promise<void> {
    if (!this.settings.smtpUrl) return;
    const transporter = await this.#connect();
    await transporter.verify().finally(() => transporter.close());
  }

  /** `id` is the same for each attempt at one message. Any error but `UndeliverableError` is tried again. */
  async send({ to, subject, text, html, attachments }: EmailMessage, id: string): Promise<void> {
    const transporter = await (this.#pool ??= this.#connect());
    const host = new URL(this.config.frontUrl ?? 'http://localhost').hostname;
    const from = this.settings.emailFrom ?? `no-reply@${host}`;
    try {
      // As an object, the address is never parsed as a list of several.
      await transporter.sendMail({
        from,
        to: { name: '', address: to },
        subject,
        text,
        html,
        attachments: attachments?.map(({ filename, contentType, base64 }) => ({
          filename,
          contentType,
          content: Buffer.from(base64, 'base64'),
        })),
        messageId: `<${id}@${host}>`,
      });
    } catch (error) {
      throw isRecipientRefusal(error as SmtpFailure)
        ? new UndeliverableError((error as Error).message)
        : error;
    }
  }

  /** @internal */
  async onApplicationShutdown(): Promise<void> {
    (await this.#pool)?.close();
  }

  async #connect(): Promise<Transporter> {
    const { createTransport } = await import('nodemailer');
    const timeouts = {
      connectionTimeout: 10_000,
      greetingTimeout: 10_000,
      socketTimeout: 30_000,
      dnsTimeout: 10_000,
    };
    // The server may have closed a connection that was idle. Any further try is the job's.
    const pooling = { pool: true, maxConnections: SMTP_CONNECTIONS, maxRequeues: 1 } as const;
    return createTransport({ url: this.settings.smtpUrl, ...timeouts, ...pooling });
  }
}
