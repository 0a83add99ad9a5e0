import { LysError } from '../errors/lys-error.js';
import { isUuid } from '../runtime/uuid.js';
import type { Grants, SessionReference, UserCaller } from './caller.js';

export const CLIENT_HEADER = 'X-Client-Id';

/** The id in a UUID, or in a client's global id. */
export function clientIdIn(written: unknown): string | undefined {
  if (typeof written !== 'string') return undefined;
  const text = written.trim();
  const id = isUuid(text) ? text : /^ClientNode:(.*)$/.exec(Buffer.from(text, 'base64').toString())?.[1];
  return isUuid(id) ? id.toLowerCase() : undefined;
}

/** The session in the client that a request names. A token that is bound to a client acts in no other. */
export function inNamedClient(session: SessionReference, written: string | undefined): SessionReference {
  if (!written) return session;
  const clientId = clientIdIn(written);
  if (!clientId) throw LysError.at(CLIENT_HEADER, "must be a client's global id, or its UUID", 'NOT_UUID');
  if (session.clientId && session.clientId !== clientId) throw notTheirs();
  return { userId: session.userId, sessionId: session.sessionId, clientId };
}

/** A caller whose grants are those of the one client that is asked for, whatever their source gave. */
export function callerIn(
  { userId, sessionId, clientId: named }: SessionReference,
  grants: Grants,
): UserCaller {
  // It is written down, so that a job or a stream never goes on in another client once this one is lost.
  const clientId = named ?? grants.confinedTo;
  if (!clientId) return { kind: 'user', userId, sessionId, grants };
  const clients = grants.clients.filter(({ id }) => id === clientId);
  if (clients.length === 0 && grants.confinedTo !== clientId) throw notTheirs();
  const isNarrow = clients.length === grants.clients.length;
  const problem = grants.unlicensed?.[clientId];
  const unlicensed = problem && { [clientId]: problem };
  return {
    kind: 'user',
    userId,
    sessionId,
    clientId,
    grants: isNarrow ? grants : { ...grants, clients, unlicensed, confinedTo: clientId },
  };
}

const notTheirs = (): LysError =>
  LysError.at(CLIENT_HEADER, 'names a client that is not yours', 'PERMISSION_DENIED');
