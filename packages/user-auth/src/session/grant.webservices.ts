import { type Grants, INTERNAL_SERVICE, Json, LysQuery, type SessionReference } from '@lys/core';
import { Args, Resolver } from '@nestjs/graphql';
import { SessionGrants } from '../grants/session-grants.js';

@Resolver()
export class GrantWebservices {
  constructor(private readonly grants: SessionGrants) {}

  // Uncached, since the asking service has a cache of its own, and the two would add up.
  @LysQuery(() => Json, {
    accessLevels: [INTERNAL_SERVICE],
    nullable: true,
    licensed: false,
    description: 'What a session may do, or null if it has ended.',
  })
  sessionGrants(
    @Args('userId') userId: string,
    @Args('sessionId') sessionId: string,
    @Args('actingIn', { type: () => String, nullable: true }) clientId?: string | null,
  ): Promise<Grants | undefined> {
    return this.grants.grantsOf({ userId, sessionId, clientId: clientId ?? undefined });
  }

  // Other services ask for it by name, so it has one that no host takes.
  @LysQuery(() => Json, {
    accessLevels: [INTERNAL_SERVICE],
    nullable: true,
    licensed: false,
    description: 'The session that an API key stands for, or null.',
  })
  lysSessionOfToken(@Args('token') token: string): Promise<SessionReference | undefined> {
    return this.grants.sessionOf(token);
  }
}
