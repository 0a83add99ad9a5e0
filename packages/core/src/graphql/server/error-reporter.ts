import { Injectable } from '@nestjs/common';
import { LysConfig } from '../../config/lys-config.js';
import { LysLogger } from '../../config/lys-logger.js';
import { refusalFor, rootCause } from './client-errors.js';

export interface ErrorOrigin {
  readonly requestId: string;
  readonly operationName?: string | null;
  readonly path?: string;
}

/** Logs the errors that are the server's fault, under the request id that the client was given. */
@Injectable()
export class ErrorReporter {
  constructor(
    private readonly config: LysConfig,
    private readonly logger: LysLogger,
  ) {}

  report(error: unknown, origin: ErrorOrigin): void {
    const { code } = refusalFor(error, this.config);
    if (code === 'INTERNAL_ERROR' || code === 'SERVICE_UNAVAILABLE') {
      this.logger.error('A request failed', { ...origin, error: rootCause(error) });
    } else {
      this.logger.debug('A request was refused', { ...origin, code });
    }
  }
}
