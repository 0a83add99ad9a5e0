import { Injectable } from '@nestjs/common';

/** The source of time for timestamps, tokens and caches. Tests override this provider. */
@Injectable()
export class Clock {
  /** Milliseconds since the epoch. */
  now(): number {
    return Date.now();
  }

  date(): Date {
    return new Date(this.now());
  }
}
