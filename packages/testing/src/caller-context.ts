import { Context, GrantCache, RowScope, Webservices } from '@lys/core';
import { contextWith, currentCaller } from '@lys/core/internal';
import type { TestUser } from './callers.js';
import type { TestApp } from './test-app.js';

/** With no webservice, the most that any could give the caller, with their own rights. */
export async function contextOfCaller(
  app: TestApp,
  user: TestUser | undefined,
  webservice?: string,
): Promise<Context> {
  const session = user && {
    userId: user.userId,
    sessionId: user.sessionId,
    clientId: user.headers['x-client-id'],
  };
  const caller = session && (await currentCaller(app.get(GrantCache), session));
  let ctx = Context.anonymous();
  if (caller?.kind === 'user') {
    const { superUser, webservices, clients } = caller.grants;
    const own = RowScope.ownedBy(caller.userId).plus(RowScope.ofClients(clients.map(({ id }) => id)));
    ctx = contextWith(superUser || webservices.length > 0 ? RowScope.ALL : own, caller);
  }
  return webservice ? app.get(Webservices).authorize(ctx, webservice) : ctx;
}
