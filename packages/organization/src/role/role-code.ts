import { isUUID } from 'class-validator';

/** The id in the code of a client's own role, or in its global id. Undefined for the code of any other role. */
export function clientRoleIdIn(code: string): string | undefined {
  const id = /^(?:Lys)?ClientRoleNode:(.*)$/.exec(Buffer.from(code, 'base64').toString())?.[1] ?? code;
  return isUUID(id) ? id.toLowerCase() : undefined;
}
