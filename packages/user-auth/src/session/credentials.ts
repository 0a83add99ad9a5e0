import { BootError, type Context, Discovery, type Grants, type SessionReference } from '@lys/core';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { CredentialSource, type Delegation } from './credential-source.js';

/** Lets a credential pass for a session, whose id is its source's name, a colon and its own id. */
@Injectable()
export class Credentials implements OnModuleInit {
  /** Filled at boot. */
  readonly prefixes: string[] = [];
  #sources: CredentialSource[] = [];

  constructor(private readonly discovery: Discovery) {}

  onModuleInit(): void {
    this.#sources = this.discovery.all(CredentialSource);
    const problems = this.#sources.flatMap((source) => problemsOf(source, this.#sources));
    if (problems.length > 0) throw new BootError(problems);
    this.prefixes.push(...this.#sources.map(({ prefix }) => prefix));
  }

  async sessionOf(ctx: Context, token: string): Promise<SessionReference | undefined> {
    const source = this.#sources.find(({ prefix }) => token.startsWith(prefix));
    const found = await source?.withToken(ctx, token);
    return (
      found && { userId: found.userId, sessionId: `${source?.name}:${found.id}`, clientId: found.clientId }
    );
  }

  async delegationOf(ctx: Context, { userId, sessionId }: SessionReference): Promise<Delegation | undefined> {
    const source = this.#sources.find(({ name }) => sessionId.startsWith(`${name}:`));
    const found = await source?.withId(ctx, sessionId.slice(source.name.length + 1));
    return found?.userId === userId ? found : undefined;
  }
}

export const isCredential = ({ sessionId }: SessionReference): boolean => sessionId.includes(':');

/** What is left of a user's grants for a credential. Undefined if they are no longer in its client. */
export function delegated(
  grants: Grants,
  { clientId: id, webservices: listed }: Delegation,
): Grants | undefined {
  const held = grants.clients.filter((grant) => grant.id === id);
  if (held.length === 0) return undefined;
  const webservices = listed.filter((code) =>
    held.some((each) => each.owner || each.webservices.includes(code)),
  );
  return {
    ...grants,
    superUser: false,
    webservices: [],
    clients: [{ id, owner: false, webservices }],
    confinedTo: id,
    delegated: true,
  };
}

function problemsOf(source: CredentialSource, all: readonly CredentialSource[]): string[] {
  const { name, prefix, constructor } = source;
  if (!/^[\w-]{1,40}$/.test(name))
    return [`${constructor.name} needs a name of letters, digits and hyphens.`];
  // An access token begins with `eyJ`.
  if (!/^[\w-]{2,}$/.test(prefix) || 'eyJ'.startsWith(prefix.slice(0, 3)))
    return [`${constructor.name} needs a prefix that no access token has, such as acme_.`];
  return all
    .filter((other) => other !== source && (other.name === name || other.prefix.startsWith(prefix)))
    .map((other) => `${constructor.name} and ${other.constructor.name} need names and prefixes that differ.`);
}
