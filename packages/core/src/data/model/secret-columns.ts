import { isSecretName } from '../../runtime/redact.js';
import type { ColumnModel } from './entity-model.js';

/** It has `select: false`, or holds text and has a name that says password, secret, token, key or hash. */
export function looksSecret({ unselected, type, property, name }: ColumnModel): boolean {
  if (unselected) return true;
  return (
    ['string', 'text', 'json', 'uuid'].includes(type) &&
    (isSecretName(property) || /(^|_)(hash|digest|(private|signing|access|encryption)_key)(_|$)/.test(name))
  );
}
