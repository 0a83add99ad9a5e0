import { Injectable } from '@nestjs/common';
import { LysConfig } from '../config/lys-config.js';
import { LysError } from '../errors/lys-error.js';

/** Counts the operations in progress, and refuses one that is over the limit before any of it runs. */
@Injectable()
export class Admission {
  readonly #limit: number;
  readonly #byTenant = new Map<string, number>();
  #total = 0;

  constructor({ options }: LysConfig) {
    this.#limit = options.limits.inProgress;
  }

  enter(tenant: string): void {
    const held = this.#byTenant.get(tenant) ?? 0;
    // So one tenant stops at four fifths, and each further one leaves some of what is left.
    if (held >= 4 * (this.#limit - this.#total))
      throw new LysError(
        'SERVICE_UNAVAILABLE',
        'Too many operations are in progress (limits.inProgress). Try again shortly.',
      );
    this.#byTenant.set(tenant, held + 1);
    this.#total += 1;
  }

  leave(tenant: string): void {
    const held = (this.#byTenant.get(tenant) ?? 1) - 1;
    if (held > 0) this.#byTenant.set(tenant, held);
    else this.#byTenant.delete(tenant);
    this.#total -= 1;
  }
}
