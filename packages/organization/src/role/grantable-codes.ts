import { WebserviceService } from '@lys/base';
import { type Context, GivesWay, LysError, ORGANIZATION_ROLE, Webservices } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { IsNull, Not } from 'typeorm';

const PATH = 'webserviceCodes';

function unheldOf({ caller }: Context, clientId: string, codes: readonly string[]): string[] {
  if (caller.kind !== 'user') return [];
  const { superUser, webservices, clients } = caller.grants;
  const there = clients.filter(({ id }) => id === clientId);
  if (superUser || there.some(({ owner }) => owner)) return [];
  const held = new Set([...webservices, ...there.flatMap((grant) => grant.webservices)]);
  return codes.filter((code) => !held.has(code));
}

const notHeld = (path: string, code: string): LysError =>
  LysError.at(path, `would give or take ${code}, which you do not hold`, 'UNAUTHORIZED_ROLE_ASSIGNMENT');

/** The one rule for what goes into a client's role or key: it works inside a client, and the caller holds it there. */
@Injectable()
@GivesWay()
export class GrantableCodes {
  /** @internal */
  constructor(
    private readonly webservices: Webservices,
    private readonly records: WebserviceService,
  ) {}

  /** The codes of these webservices and rights, which may be written as field names. Throws for any that breaks the rule. */
  async check(ctx: Context, clientId: string, names: readonly string[]): Promise<string[]> {
    const grantable = await this.all(ctx);
    const codes = [
      ...new Set(names.map((name) => (grantable.has(name) ? name : this.webservices.codeOf(name.trim())))),
    ].sort();
    const code = codes.find((each) => !grantable.has(each));
    if (code !== undefined) {
      throw (await this.records.isKnown(ctx, code))
        ? LysError.at(PATH, `names ${code}, which is not given by a role in a client`)
        : LysError.at(PATH, `names ${code.slice(0, 100)}, which no app defines`, 'UNKNOWN_WEBSERVICE');
    }
    const [unheld] = unheldOf(ctx, clientId, codes);
    if (unheld) throw notHeld(PATH, unheld);
    return codes;
  }

  /** Throws unless the caller holds each of these in the client. A code that gives nothing there does not count. */
  async refuseUnheld(ctx: Context, clientId: string, codes: readonly string[], path = PATH): Promise<void> {
    const unheld = unheldOf(ctx, clientId, codes);
    if (unheld.length === 0) return;
    const grantable = await this.all(ctx);
    const code = unheld.find((each) => grantable.has(each));
    if (code) throw notHeld(path, code);
  }

  private async all(ctx: Context): Promise<Set<string>> {
    const remote = await this.records
      .served(ctx)
      .where({ serviceName: Not(IsNull()) })
      .many();
    const levels = [
      ...this.webservices.all.map(({ code, accessLevels }) => [code, accessLevels] as const),
      ...remote.map(({ id, accessLevelCodes }) => [id, accessLevelCodes] as const),
    ];
    return new Set([
      ...levels.filter(([, accessLevels]) => accessLevels.includes(ORGANIZATION_ROLE)).map(([code]) => code),
      ...(await this.records.allRights(ctx)).map(({ code }) => code),
    ]);
  }
}
