import { errorReply, type MollieReply } from './answers.js';

export class Refused extends Error {
  constructor(readonly reply: MollieReply) {
    super();
  }
}

export function refuse(status: number, detail: string, field?: string): never {
  throw new Refused(errorReply(status, detail, field));
}
