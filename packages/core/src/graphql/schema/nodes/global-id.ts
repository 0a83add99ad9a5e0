import { isUuid } from '../../../runtime/uuid.js';
import { LysError } from '../../../errors/lys-error.js';

export interface GlobalId {
  readonly type: string;
  readonly id: string;
}

/** The id that clients see: base64 of `ProductNode:<id>`. */
export function toGlobalId(type: string, id: string): string {
  const text = `${type}:${id}`;
  // It is four times as quick, but takes no code beyond ASCII.
  return /[^ -~]/.test(id) ? Buffer.from(text).toString('base64') : btoa(text);
}

export function decodeGlobalId(globalId: unknown): GlobalId | undefined {
  // A bare UUID is base64 too, and could decode to anything.
  if (typeof globalId !== 'string' || isUuid(globalId) || !/^[\w+/-]{1,1000}={0,2}$/.test(globalId))
    return undefined;
  const [, type, id] = /^([A-Za-z_]\w*):(.+)$/.exec(Buffer.from(globalId, 'base64').toString()) ?? [];
  return type && id ? { type, id } : undefined;
}

export function parseGlobalId(globalId: unknown, path: string): GlobalId {
  const parsed = decodeGlobalId(globalId);
  if (!parsed) throw malformed(path);
  return parsed;
}

/** The row's own id. An id of another type names no row of this one. */
export function fromGlobalId(
  globalId: unknown,
  accepted: readonly { type: string; parametric: boolean }[],
  path: string,
): string {
  // Clients know a parametric row by its plain code too.
  if (accepted[0]?.parametric && typeof globalId === 'string' && !decodeGlobalId(globalId)) return globalId;
  const { type, id } = parseGlobalId(globalId, path);
  const expected = accepted.find((each) => each.type === type);
  if (!expected) {
    const names = accepted.map((each) => each.type).join(' or a ');
    throw LysError.at(path, `is not the id of a ${names}`, 'NOT_FOUND');
  }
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
