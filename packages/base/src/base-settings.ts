import { BootError } from '@lys/core';
import type { EmailTemplate } from './emailing/email-template.js';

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

export class BaseSettings {
  readonly emailFrom: string | undefined;
  readonly emailTemplates: readonly EmailTemplate<never>[];
  readonly keepDays: number;
  readonly #smtpUrl: string | undefined;

  constructor({ smtpUrl, emailFrom, emailTemplates = [], keepDays = 90, ...unknown }: BaseOptions) {
    const problems = Object.keys(unknown).map((name) => `Option ${name} of base does not exist.`);
    if (smtpUrl !== undefined && !(/^smtps?:\/\/[^/]/.test(smtpUrl) && URL.canParse(smtpUrl))) {
      problems.push(
        'Option smtpUrl of base must be an smtp:// or smtps:// URL, with any password percent-encoded.',
      );
    }
    if (emailFrom !== undefined && !/^[^\r\n@]+@[^\r\n@]+$/.test(emailFrom)) {
      problems.push('Option emailFrom of base must be one address, such as Acme <hello@acme.example>.');
    }
    if (new Set(emailTemplates.map(({ type }) => type)).size < emailTemplates.length) {
      problems.push('Option emailTemplates of base overrides one template twice.');
    }
    if (!(keepDays >= 1 && keepDays <= 36_500))
      problems.push('Option keepDays of base must be from 1 to 36500.');
    if (problems.length > 0) throw new BootError(problems);
    this.#smtpUrl = smtpUrl;
    this.keepDays = keepDays;
    this.emailFrom = emailFrom;
    this.emailTemplates = emailTemplates;
  }

  get smtpUrl(): string | undefined {
    return this.#smtpUrl;
  }
}
