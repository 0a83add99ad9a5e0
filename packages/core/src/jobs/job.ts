import type { Type } from '@nestjs/common';
import { validateSync } from 'class-validator';
import { buildInstance } from '../runtime/build-instance.js';
import { LysError } from '../errors/lys-error.js';
import { fieldProblemsOf } from '../errors/validation-problems.js';

/** How every run of a job is timed, retried and committed. */
export interface JobOptions {
  /** Tries before the job is failed. Default 3, and `Infinity` never gives up. */
  readonly attempts?: number;
  /** The wait after the first failure, which doubles with each. Default 5. */
  readonly backoffSeconds?: number;
  /** The longest such wait. Default 900. */
  readonly maxBackoffSeconds?: number;
  /** After this long, an attempt fails and its transaction is rolled back. Default 300. */
  readonly timeoutSeconds?: number;
  /** Jobs of this kind at once, in each process. Default 5. */
  readonly concurrency?: number;
  /** How many of those may be one client's. Set it lower for long jobs, to keep a place for others. Default: all. */
  readonly concurrencyPerClient?: number;
  /** If its key is queued again while it runs, it runs once more afterwards. Default false. */
  readonly rerun?: boolean;
  /** `false` for a long job that opens its own transactions, and so must be safe to run twice. */
  readonly transaction?: boolean;
}

/** What a handler is told about the attempt in hand. */
export interface JobRun {
  readonly id: string;
  /** From 1. */
  readonly attempt: number;
  /** Aborted at the time-out, at the end of a shutdown's wait, and if another worker takes the job over. */
  readonly signal: AbortSignal;
  /** Records how far the job is, from 0 to 100, within a second or so. */
  readonly progress: (percent: number) => void;
}

/** Thrown by a handler to fail its job at once, since another attempt would end the same way. */
export class PermanentJobError extends Error {}

const DEFAULTS = {
  attempts: 3,
  backoffSeconds: 5,
  maxBackoffSeconds: 900,
  timeoutSeconds: 300,
  concurrency: 5,
  rerun: false,
  transaction: true,
};
// A timer cannot be set for longer.
const MAX_TIMEOUT_SECONDS = 24 * 24 * 3600;

/** A kind of job: `new Job('invoice.send', SendInvoice, { attempts: 5 })`. Handle it with `@OnJob`. */
export class Job<Payload extends object> {
  readonly options: Required<JobOptions>;
  /** @internal */
  readonly unknownOptions: readonly string[];

  constructor(
    /** Stored with each job, so it must never change. */
    readonly name: string,
    /** A class whose class-validator rules are checked when a job is queued, and again when it runs. */
    readonly payloadClass: Type<Payload>,
    options: JobOptions = {},
  ) {
    const given = Object.entries(options).filter(([, value]) => value !== undefined);
    const defaults = { ...DEFAULTS, concurrencyPerClient: options.concurrency ?? DEFAULTS.concurrency };
    this.options = { ...defaults, ...Object.fromEntries(given) };
    this.unknownOptions = Object.keys(this.options).filter((option) => !Object.hasOwn(defaults, option));
    if (!/^[\w.-]{1,100}$/.test(name))
      throw new Error(`The job name ${name} must be up to 100 letters, digits, dots and hyphens.`);
    const {
      attempts,
      backoffSeconds,
      maxBackoffSeconds,
      timeoutSeconds,
      concurrency,
      concurrencyPerClient: perClient,
    } = this.options;
    const rules = {
      'attempts must be 1 or more': attempts >= 1,
      'a backoff must be from 0 seconds to a year': [backoffSeconds, maxBackoffSeconds].every(
        (seconds) => seconds >= 0 && seconds <= 366 * 86_400,
      ),
      'timeoutSeconds must be above 0, and 24 days at most':
        timeoutSeconds > 0 && timeoutSeconds <= MAX_TIMEOUT_SECONDS,
      'concurrency must be a whole number, 1 or more': Number.isInteger(concurrency) && concurrency >= 1,
      'rerun must be true or false': typeof this.options.rerun === 'boolean',
      'concurrencyPerClient must be a whole number from 1 to concurrency':
        options.concurrencyPerClient === undefined ||
        (Number.isInteger(perClient) && perClient >= 1 && perClient <= concurrency),
    };
    const broken = Object.entries(rules).filter(([, holds]) => !holds);
    if (broken.length > 0) throw new Error(`Job ${name}: ${broken.map(([rule]) => rule).join('; ')}.`);
  }

  /** @internal Throws `INVALID_INPUT` unless the JSON is a valid payload. */
  read(json: string): Payload {
    const payload = buildInstance(this.payloadClass, JSON.parse(json) as object, 'payload');
    const problems = fieldProblemsOf(validateSync(payload, { forbidUnknownValues: false }));
    if (problems.length > 0) throw LysError.invalid(problems);
    return payload;
  }

  /** @internal */
  backoffMs(failures: number): number {
    const { backoffSeconds, maxBackoffSeconds } = this.options;
    return 1000 * Math.min(backoffSeconds * 2 ** Math.min(failures - 1, 40), maxBackoffSeconds);
  }
}
