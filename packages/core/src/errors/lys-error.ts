import { HttpException } from '@nestjs/common';

/** What is wrong with one field of an input. */
export interface FieldProblem {
  readonly path: string;
  readonly message: string;
}

/** What an error can carry beside its code and its detail. */
export interface LysErrorOptions {
  readonly fields?: readonly FieldProblem[];
  /** The status on a REST route, 400 by default. A refused GraphQL operation answers 200. */
  readonly status?: number;
  readonly cause?: unknown;
  /** Further facts for the client, beside `code` and `detail`. */
  readonly extensions?: Readonly<Record<string, unknown>>;
}

const STATUS_BY_CODE: Readonly<Record<string, number>> = {
  ACCESS_DENIED_ERROR: 401,
  NO_ACTIVE_SUBSCRIPTION: 402,
  SUBSCRIPTION_EXPIRED: 402,
  USER_NOT_LICENSED: 402,
  QUOTA_EXCEEDED: 402,
  FEATURE_NOT_AVAILABLE: 402,
  PERMISSION_DENIED: 403,
  UNAUTHORIZED_ROLE_ASSIGNMENT: 403,
  INVALID_XSRF_TOKEN_ERROR: 403,
  NOT_FOUND: 404,
  CONFLICT: 409,
  CONTENTION: 409,
  RATE_LIMIT_ERROR: 429,
  INTERNAL_ERROR: 500,
  SERVICE_UNAVAILABLE: 503,
};

/** A refusal that the client may read. Any other error reaches it as `INTERNAL_ERROR`. */
export class LysError extends HttpException {
  readonly code: string;
  readonly detail: string;
  readonly fields: readonly FieldProblem[] | undefined;
  readonly #extensions: LysErrorOptions['extensions'];

  constructor(code: string, detail: string, { fields, status, cause, extensions }: LysErrorOptions = {}) {
    super({ ...extensions, message: code, code, detail, fields }, status ?? STATUS_BY_CODE[code] ?? 400, {
      cause,
    });
    this.message = `${code}: ${detail}`;
    this.code = code;
    this.detail = detail;
    this.fields = fields;
    this.#extensions = extensions;
  }

  /** @internal Not a property, which GraphQL would copy, and read `http` from. */
  static extensionsOf(error: LysError): LysErrorOptions['extensions'] {
    return error.#extensions;
  }

  /** An error about one input field. The message continues its path: `name` + `must not be empty`. */
  static at(path: string, message: string, code = 'INVALID_INPUT'): LysError {
    const sentence = `${path} ${message}`;
    return new LysError(code, sentence, { fields: [{ path, message: sentence }] });
  }

  /** One `INVALID_INPUT` for several fields. */
  static invalid(fields: readonly FieldProblem[]): LysError {
    return new LysError('INVALID_INPUT', fields.map(({ message }) => message).join('; '), { fields });
  }

  /** What a client is told of an error that is no `LysError`. */
  static internal(detail = 'Something went wrong on our side.'): LysError {
    return new LysError('INTERNAL_ERROR', detail);
  }
}

/** The error of a field below the root. The webservice itself succeeded, and a mutation has committed. */
export class ResultError extends LysError {}

/** One statement's own fault, and no outage. */
export class TooSlowError extends LysError {}

/** A formatted GraphQL error, as the code that sent the operation gets it. */
export function receivedError({ path = [], extensions = {} }: ReceivedError, status?: number): LysError {
  const { code = 'INTERNAL_ERROR', detail = '', fields } = extensions;
  return new (path.length > 1 ? ResultError : LysError)(code, detail, { fields, status });
}

export interface ReceivedError {
  readonly path?: readonly unknown[];
  readonly extensions?: {
    readonly code?: string;
    readonly detail?: string;
    readonly fields?: FieldProblem[];
  };
}
