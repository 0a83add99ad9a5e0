import { Context, Database, ErrorListener, storableText, type UnexpectedError } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { Log } from './log.entity.js';
import { originOf } from './stack-origin.js';

/** Stores unexpected errors, outside the transaction that they rolled back. */
@Injectable()
export class LogWriter extends ErrorListener {
  constructor(private readonly database: Database) {
    super();
  }

  async onError({ message, stack, requestId, userId, operationName, path }: UnexpectedError): Promise<void> {
    const traceback = storableText(stack, 20_000);
    const { fileName, line } = originOf(traceback);
    await this.database.create(Context.anonymous().asSystem('the log is restricted'), Log, {
      message: storableText(message, 2000),
      fileName: storableText(fileName, 1000),
      line,
      traceback,
      requestId,
      userId,
      context: {
        requestId,
        operationName: operationName?.slice(0, 200) ?? null,
        path: path?.slice(0, 1000) ?? null,
      },
    });
  }
}
