import { Injectable, type LoggerService } from '@nestjs/common';
import { type Logger, pino } from 'pino';
import type { LogLevel } from '../config/environment.js';
import { LysConfig } from '../config/lys-config.js';
import { Outages } from './outages.js';
import { redact, redactText } from './redact.js';

type Level = Exclude<LogLevel, 'silent'>;

/**
 * Writes JSON lines with secrets removed. An object after the message becomes the line's fields.
 * `app.useLogger(app.get(LysLogger))` sends Nest's own logs the same way.
 */
@Injectable()
export class LysLogger implements LoggerService {
  readonly #pino: Logger;
  readonly #secrets: readonly string[];
  readonly #outages = new Outages();

  constructor(config: LysConfig) {
    const { level = config.traits.logLevel, destination } = config.options.log;
    const { password = '' } = config.database;
    // Hiding a password as short as "app" would shred ordinary words.
    this.#secrets = password.length >= 8 ? [...config.secrets, password] : config.secrets;
    this.#pino = pino(
      { level, timestamp: pino.stdTimeFunctions.isoTime, formatters: { level: (name) => ({ level: name }) } },
      destination,
    );
  }

  debug(message: unknown, ...details: unknown[]): void {
    this.write('debug', message, details);
  }

  verbose(message: unknown, ...details: unknown[]): void {
    this.write('debug', message, details);
  }

  log(message: unknown, ...details: unknown[]): void {
    this.write('info', message, details);
  }

  warn(message: unknown, ...details: unknown[]): void {
    this.write('warn', message, details);
  }

  error(message: unknown, ...details: unknown[]): void {
    this.write('error', message, details);
  }

  fatal(message: unknown, ...details: unknown[]): void {
    this.write('error', message, details);
  }

  /** A copy of a value, or an error's own parts, without the secrets that Lys knows and any others given. */
  redact(value: unknown, secrets: readonly string[] = []): unknown {
    return redact(value, [...secrets, ...this.#secrets]);
  }

  /** @internal `error`, except that an outage is logged once, and not for each request or job that meets it. */
  failure(message: string, error: unknown, fields: object = {}): void {
    const repeats = this.#outages.note(error);
    if (repeats !== undefined) this.error(message, { error, ...fields, ...(repeats > 0 && { repeats }) });
  }

  /** @internal For what prod, which logs only errors, must still be told once. Only `silent` hides it. */
  warnAtAnyLevel(message: string): void {
    if (this.writes('error')) this.#pino.child({}, { level: 'warn' }).warn('%s', message);
  }

  /** @internal */
  writes(level: Level): boolean {
    return this.#pino.isLevelEnabled(level);
  }

  private write(level: Level, message: unknown, details: unknown[]): void {
    if (!this.writes(level)) return;
    const fields: Record<string, unknown> = {};
    for (const detail of typeof message === 'string' ? details : [message, ...details]) {
      if (detail instanceof Error) fields.error = detail;
      // Nest passes a stack, then the name of the class that logs.
      else if (typeof detail === 'string') fields[detail.includes('\n') ? 'stack' : 'context'] = detail;
      else Object.assign(fields, detail);
    }
    const text = message instanceof Error ? message.message : typeof message === 'string' ? message : '';
    this.#pino[level](redact(fields, this.#secrets), '%s', redactText(text, this.#secrets));
  }
}
