import { PROPERTY_DEPS_METADATA, SELF_DECLARED_DEPS_METADATA } from '@nestjs/common/constants.js';

/** One `@Inject`: of a constructor's parameter at `index`, or of the property `key`. */
export interface Injection {
  readonly token: unknown;
  readonly index?: number;
  readonly key?: string;
}

export function injectionsOf(component: object): Injection[] {
  type Recorded = Omit<Injection, 'token'> & { readonly param?: unknown; readonly type?: unknown };
  return [SELF_DECLARED_DEPS_METADATA, PROPERTY_DEPS_METADATA]
    .flatMap((name) => (Reflect.getMetadata(name, component) ?? []) as Recorded[])
    .map(({ param, type, index, key }) => ({ token: param ?? type, index, key }));
}
