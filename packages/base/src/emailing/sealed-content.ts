import type { Sealer } from '@lys/core';
import type { Emailing } from './emailing.entity.js';

export interface Message {
  readonly to: string;
  readonly subject: string;
  readonly text: string;
  readonly html: string;
}

export function sealMessage(sealer: Sealer, message: Message): string {
  return sealer.seal('emailing', JSON.stringify(message));
}

export function openMessage(sealer: Sealer, { sealedContent }: Emailing): Message | undefined {
  const json = sealer.open('emailing', sealedContent ?? '');
  return json === undefined ? undefined : (JSON.parse(json) as Message);
}
