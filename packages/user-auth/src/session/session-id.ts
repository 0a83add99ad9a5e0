import type { Context } from '@lys/core';
import { isUUID } from 'class-validator';

/** The id of the caller's session. A key has none, nor has work that is done for someone later. */
export const sessionIdOf = ({ caller }: Context): string | undefined =>
  caller.kind === 'user' && isUUID(caller.sessionId, 'loose') ? caller.sessionId : undefined;
