import {
  type Context,
  type Database,
  type EntityClass,
  Fixtures,
  type Row,
  type RowFixtures,
  type Values,
} from '@lys/core';
import { LicenseRule } from './rule.entity.js';

/** Something that a plan has only if it lists it. */
export class Feature {
  constructor(
    readonly code: string,
    readonly options: { readonly description?: string } = {},
  ) {}
}

/** How much of a quota a client has used. `ctx` reaches every row. */
export type Usage = (ctx: Context, clientId: string, database: Database) => Promise<number>;

/** With neither `rowsOf` nor `usage`, it is a limit that your code reads with `Licenses.limitOf`. */
export interface QuotaOptions {
  readonly description?: string;
  readonly rowsOf?: EntityClass<Row & { clientId: string | null }>;
  readonly usage?: Usage;
}

/** Something that a plan may limit: `new Quota('MAX_PROJECTS', { rowsOf: Project })`. */
export class Quota {
  readonly usage: Usage;

  constructor(
    readonly code: string,
    readonly options: QuotaOptions,
  ) {
    const { usage, rowsOf } = options;
    this.usage =
      usage ??
      ((ctx, clientId, database) => {
        if (!rowsOf) throw new Error(`The quota ${code} cannot be counted. Give it rowsOf or usage.`);
        // Otherwise deleting, creating and restoring would pass the limit.
        return database.query(ctx, rowsOf).withDeleted().where({ clientId }).count();
      });
  }
}

/** The quotas and features that plans can set. */
export interface RuleFixtures extends RowFixtures<LicenseRule> {
  rows(): Values<LicenseRule>[];
}

/** The base class for fixtures that make rules known, so that plans can list them. */
export function LicenseRules(...rules: readonly (Quota | Feature)[]): new () => RuleFixtures {
  return class extends Fixtures(LicenseRule) {
    rows(): Values<LicenseRule>[] {
      return rules.map((rule) => ({
        id: rule.code,
        isQuota: rule instanceof Quota,
        description: rule.options.description,
      }));
    }
  };
}
