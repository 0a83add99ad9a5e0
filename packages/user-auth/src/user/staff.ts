import type { Context } from '@lys/core';

/** The caller's id, if they are a user from whom super users are hidden. */
export function staffIdOf({ caller }: Context): string | undefined {
  return caller.kind === 'user' && !caller.grants.superUser ? caller.userId : undefined;
}
