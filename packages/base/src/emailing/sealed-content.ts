import type { Sealer } from '@lys/core';
import type { Emailing } from './emailing.entity.js';

/** A file that goes with an e-mail. */
export interface EmailAttachment {
  readonly filename: string;
  readonly contentType: string;
  readonly base64: string;
}

/** An e-mail as a transport receives it. */
export interface EmailMessage {
  readonly to: string;
  readonly subject: string;
  readonly text: string;
  readonly html: string;
  readonly attachments?: readonly EmailAttachment[];
}

export function sealMessage(sealer: Sealer, message: EmailMessage, expiresAt?: Date): string {
  return sealer.seal('emailing', JSON.stringify({ ...message, expiresAt: expiresAt?.getTime() }));
}

export function openMessage(
  sealer: Sealer,
  { sealedContent }: Emailing,
): { message: EmailMessage; expiresAt: number } | undefined {
  const json = sealer.open('emailing', sealedContent ?? '');
  if (json === undefined) return undefined;
  const { expiresAt = Infinity, ...message } = JSON.parse(json) as EmailMessage & { expiresAt?: number };
  return { message, expiresAt };
}
