/**
 * Something that a user may do beyond calling webservices, for rules to ask about with `holds`. A role grants
 * it as it does a webservice, and a client's owner holds every right in their client.
 *
 * ```ts
 * export const SEE_COSTS = new Right('see_costs', 'Sees what tickets cost');
 * ```
 */
export class Right {
  constructor(
    /** In snake_case. Roles store it, so it must never change. */
    readonly code: string,
    readonly description: string,
  ) {
    if (!/^[a-z][a-z\d_]{0,99}$/.test(code))
      throw new Error(`The right ${code} needs a code in snake_case, of 100 characters at most.`);
    Object.freeze(this);
  }
}
