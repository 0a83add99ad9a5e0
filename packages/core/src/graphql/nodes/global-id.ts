import { isUuid } from '../../data/model/column-values.js';
import { LysError } from '../../errors/lys-error.js';

export interface GlobalId {
  readonly type: string;
  readonly id: string;
}

/** The id that clients see: base64 of `ProductNode:<id>`. */
export function toGlobalId(type: string, id: string): string {
  return Buffer.from(`${type}:${id}`).toString('base64');
}

export function parseGlobalId(globalId: unknown, path: string): GlobalId {
  const text =
    typeof globalId === 'string' && /^[\w+/-]{1,1000}={0,2}$/.test(globalId)
      ? Buffer.from(globalId, 'base64').toString()
      : '';
  const [, type, id] = /^([A-Za-z_]\w*):(.+)$/.exec(text) ?? [];
  if (!type || !id) throw malformed(path);
  return { type, id };
}

/** The row's own id. An id of another type names no row of this one. */
export function fromGlobalId(
  globalId: unknown,
  expected: { type: string; parametric: boolean },
  path: string,
): string {
  const { type, id } = parseGlobalId(globalId, path);
  if (type !== expected.type) throw LysError.at(path, `is not the id of a ${expected.type}`, 'NOT_FOUND');
  if (expected.parametric) return id;
  if (!isUuid(id)) throw malformed(path);
  return id.toLowerCase();
}

function malformed(path: string): LysError {
  return LysError.at(
    path,
    'must be a global id, as the API returns it: base64 of <Type>Node:<uuid>',
    'NOT_UUID',
  );
}
