import { Column } from 'typeorm';

export const SOFT_REFERENCE = Symbol('lys:soft-reference');

/** An exact decimal, carried as a string. `precision` counts all digits, and is 18 at most. */
export function DecimalColumn(
  precision: number,
  scale: number,
  options: { nullable?: boolean; default?: string; name?: string } = {},
): PropertyDecorator {
  return Column({ ...options, type: 'decimal', precision, scale });
}

/**
 * The UUID of a row that may live in another service, so it has no foreign key.
 * When the entity is composed in this application, a write checks that the caller can see that row.
 * When it may not be, say `external`, unless the column is the row's client or owner.
 */
export function SoftReference(
  entityName: string,
  { external, ...options }: { nullable?: boolean; name?: string; external?: boolean } = {},
): PropertyDecorator {
  return (prototype, property) => {
    Reflect.defineMetadata(SOFT_REFERENCE, { entityName, external }, prototype, property);
    Column({ ...options, type: 'uuid' })(prototype, property);
  };
}
