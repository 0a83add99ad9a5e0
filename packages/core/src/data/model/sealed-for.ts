import { appendTo } from './declarations.js';

export const SEALED_COLUMNS = Symbol('lys:sealed-columns');

export interface SealedColumn {
  readonly property: string;
  readonly purpose: string;
}

/**
 * Marks a column that holds what `Sealer.seal(purpose, …)` gave. When the application's secret is rotated,
 * Lys seals its values again under the new one.
 *
 * ```ts
 * @SealedFor('crm-token') @Column({ type: 'text', select: false }) sealedToken!: string;
 * ```
 */
export function SealedFor(purpose: string): PropertyDecorator {
  return (prototype, property) => appendTo(SEALED_COLUMNS, prototype.constructor, { property, purpose });
}
