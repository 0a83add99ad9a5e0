import { WebserviceService } from '@lys/base';
import { type Context, EntityService, GrantCache, LysError, type Query, webserviceCode } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import { Role, RoleWebservice } from './role.entity.js';

/** `undefined` leaves a part alone. */
export interface RoleValues {
  readonly description?: string | null;
  readonly enabled?: boolean;
  readonly supervisorOnly?: boolean;
  /** All of its webservices and rights: those that are not listed are taken away. */
  readonly webserviceCodes?: readonly string[];
}

/** Reads roles, and defines them at run time. */
@Injectable()
export class RoleService extends EntityService(Role) {
  constructor(
    private readonly webservices: WebserviceService,
    private readonly grants: GrantCache,
  ) {
    super();
  }

  /** The codes of the webservices that these roles open. `withDormant` adds one for each role that opens none. */
  async webservicesOf(ctx: Context, roles: Query<Role>, withDormant = false): Promise<string[]> {
    const opened = await this.database
      .query(ctx, RoleWebservice)
      .whereIn('roleId', roles.where({ enabled: true }), 'id')
      .many();
    const dormant = withDormant
      ? (await roles.many()).filter(({ id }) => !opened.some(({ roleId }) => roleId === id))
      : [];
    return [
      ...new Set(opened.map(({ webserviceCode }) => webserviceCode)),
      ...dormant.map(({ id }) => `role:${id}`),
    ];
  }

  /** The roles with these codes, in order. Calls made together share one statement. */
  async withCodes(ctx: Context, codes: readonly string[]): Promise<Role[]> {
    return (
      await Promise.all(codes.toSorted().map((code) => this.database.load(ctx, Role, 'id', code)))
    ).flat();
  }

  define(ctx: Context, code: string, changes: RoleValues): Promise<Role> {
    return this.database.transaction(ctx, async (ctx) => {
      await this.create(ctx, { id: code }).catch((error: unknown) => {
        throw error instanceof LysError && error.code === 'CONFLICT'
          ? LysError.at('code', 'is already used by another role', 'CONFLICT')
          : error;
      });
      return this.edit(ctx, code, changes);
    });
  }

  /** The caller must hold every webservice that the role has, before and after. */
  edit(
    ctx: Context,
    code: string,
    { webserviceCodes, enabled, supervisorOnly, ...values }: RoleValues,
  ): Promise<Role> {
    return this.database.transaction(ctx, async (ctx) => {
      await this.query(ctx).withId(code).forUpdate().one();
      const opened = this.database.query(ctx, RoleWebservice).where({ roleId: code });
      const before = (await opened.many()).map((each) => each.webserviceCode);
      const after = [...new Set(webserviceCodes?.map(webserviceCode) ?? before)];
      const added = after.filter((each) => !before.includes(each));
      for (const each of added) {
        if (!(await this.webservices.isKnown(ctx, each))) {
          throw LysError.at(
            'webserviceCodes',
            `names ${each.slice(0, 100)}, which no app defines`,
            'UNKNOWN_WEBSERVICE',
          );
        }
      }
      refuseUnheld(ctx, [...before, ...added]);

      await opened.where({ webserviceCode: In(before.filter((each) => !after.includes(each))) }).deleteAll();
      const role = await this.update(ctx, code, values);
      const system = ctx.asSystem('the caller may change the role, and holds all that it gains');
      for (const each of added)
        await this.database.create(system, RoleWebservice, { roleId: code, webserviceCode: each });
      ctx.afterCommit(() => this.grants.forget());
      if (enabled === undefined && supervisorOnly === undefined) return role;
      return this.update(system, code, { enabled, supervisorOnly });
    });
  }
}

function refuseUnheld({ caller }: Context, codes: readonly string[]): void {
  if (caller.kind !== 'user' || caller.grants.superUser) return;
  const unheld = codes.find((code) => !caller.grants.webservices.includes(code));
  if (unheld)
    throw new LysError('UNAUTHORIZED_ROLE_ASSIGNMENT', `The role has ${unheld}, which you do not hold.`);
}
