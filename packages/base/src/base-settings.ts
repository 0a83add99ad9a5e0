import { option, readOptions } from '@lys/core';
import { z } from 'zod';
import type { EmailTemplate } from './emailing/email-template.js';

/** What `BaseModule.forRoot` takes. */
export interface BaseOptions {
  /** `smtp://user:password@host:587`, or `smtps://` for TLS from the start. Without it, dev has a mailbox page. */
  smtpUrl?: string;
  /** The sender, such as `Acme <hello@acme.example>`. Default: `no-reply` at the front end's host. */
  emailFrom?: string;
  /** Replacements for built-in e-mails, made with a template's `override`. */
  emailTemplates?: readonly EmailTemplate<never>[];
  /** How long logs, and the records of delivered or refused e-mails, are kept. Default 90. */
  keepDays?: number;
}

const schema = z.strictObject({
  smtpUrl: option.text
    .refine(
      (url) => /^smtps?:\/\/[^/]/.test(url) && URL.canParse(url),
      'must be an smtp:// or smtps:// URL, with any password percent-encoded',
    )
    .optional(),
  emailFrom: option.text
    .regex(/^[^\r\n@]+@[^\r\n@]+$/, 'must be one address, such as Acme <hello@acme.example>')
    .optional(),
  emailTemplates: z
    .array(z.custom<EmailTemplate<never>>(), 'must be a list')
    .refine(
      (templates) => new Set(templates.map(({ type }) => type)).size === templates.length,
      'overrides one template twice',
    )
    .default([]),
  keepDays: option.whole(1, 36_500).default(90),
});

export class BaseSettings {
  readonly emailFrom: string | undefined;
  readonly emailTemplates: readonly EmailTemplate<never>[];
  readonly keepDays: number;
  readonly #smtpUrl: string | undefined;

  constructor(options: BaseOptions) {
    const { smtpUrl, emailFrom, emailTemplates, keepDays } = readOptions('base', schema, options);
    this.#smtpUrl = smtpUrl;
    this.keepDays = keepDays;
    this.emailFrom = emailFrom;
    this.emailTemplates = emailTemplates;
  }

  get smtpUrl(): string | undefined {
    return this.#smtpUrl;
  }
}
