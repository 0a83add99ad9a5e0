import {
  type Context,
  EntityService,
  LysError,
  type Query,
  type Right,
  Rights,
  type Values,
  type Webservice,
  Webservices,
} from '@lys/core';
import { Injectable } from '@nestjs/common';
import { In, IsNull, Not } from 'typeorm';
import { WebserviceSwitch } from './webservice-switch.js';
import { RIGHT, WebserviceRecord } from './webservice.entity.js';

/** The registry of webservices: which exist, which are enabled, and which the caller may use. */
@Injectable()
export class WebserviceService extends EntityService(WebserviceRecord) {
  constructor(
    private readonly webservices: Webservices,
    private readonly rights: Rights,
    private readonly webserviceSwitch: WebserviceSwitch,
  ) {
    super();
  }

  /** Those that the schema has, and those that other services have registered. */
  served(ctx: Context): Query<WebserviceRecord> {
    return this.query(ctx).where({ served: true, operationType: Not(RIGHT) });
  }

  /** This application's rights, and those that other services have registered, by code. */
  async allRights(ctx: Context): Promise<Right[]> {
    const registered = await this.query(ctx).where({ served: true, operationType: RIGHT }).many();
    const others = registered
      .filter(({ id }) => !this.rights.has(id))
      .map(({ id, description }) => ({ code: id, description: description ?? '' }));
    return [...this.rights.all, ...others].sort((a, b) => (a.code < b.code ? -1 : 1));
  }

  /** Those that the permission chain would let the caller use. */
  async accessible(ctx: Context): Promise<Query<WebserviceRecord>> {
    const codes: string[] = [];
    for (const webservice of [
      ...this.webservices.all,
      ...(await this.registered(ctx).many()).map(described),
    ]) {
      if (await this.webservices.allows(ctx, webservice)) codes.push(webservice.code);
    }
    return this.query(ctx).where({ id: In(codes) });
  }

  /** Those of a webservice's access levels that would each be enough for the caller. */
  async accessLevelsOfCaller(ctx: Context, record: WebserviceRecord): Promise<string[]> {
    const webservice = this.byCode(record.id) ?? described(record);
    const held: string[] = [];
    for (const level of webservice.accessLevels) {
      if (await this.webservices.allows(ctx, { ...webservice, public: false, accessLevels: [level] }))
        held.push(level);
    }
    return held;
  }

  /** Counts at once on this instance, and within five seconds on the others. */
  async setEnabled(ctx: Context, code: string, enabled: boolean): Promise<WebserviceRecord> {
    if (!(await this.served(ctx).withId(code).exists()))
      throw LysError.at('id', 'names no webservice', 'UNKNOWN_WEBSERVICE');
    if (!enabled && (code === 'set_webservice_enabled' || code === 'login')) {
      throw LysError.at('id', 'names a webservice that is needed to switch it on again');
    }
    const record = await this.update(ctx, code, { enabled });
    ctx.afterCommit(() => this.webserviceSwitch.forget());
    return record;
  }

  /** Whether an app here has a webservice or a right with this code, or another service has registered it. */
  async isKnown(ctx: Context, code: string): Promise<boolean> {
    if (this.webservices.hasCode(code) || this.rights.has(code)) return true;
    return this.query(ctx)
      .where({ id: code, served: true, serviceName: Not(IsNull()) })
      .exists();
  }

  /**
   * Replaces the list of a service's webservices, and says how many it now has. Those that are served
   * here are left out, and a known one keeps its switch.
   */
  register(
    ctx: Context,
    serviceName: string,
    webservices: readonly (Values<WebserviceRecord> & { id: string })[],
  ): Promise<number> {
    const theirs = new Map(webservices.filter(({ id }) => !this.byCode(id)).map((each) => [each.id, each]));
    return this.database.transaction(ctx, async (ctx) => {
      await this.query(ctx).where({ serviceName }).updateAll({ served: false });
      await this.refuseNamesakes(ctx, webservices);
      for (const { id, enabled, ...attributes } of theirs.values()) {
        const values = { ...attributes, serviceName, served: true };
        if ((await this.query(ctx).withId(id).updateAll(values)) === 0)
          await this.create(ctx, { id, enabled, ...values });
      }
      ctx.afterCommit(() => this.webserviceSwitch.forget());
      return theirs.size;
    });
  }

  /** A role stores only the code, so it would grant both a right and a webservice that shared one. */
  private async refuseNamesakes(
    ctx: Context,
    theirs: readonly { id: string; operationType?: string | null }[],
  ): Promise<void> {
    const served = await this.query(ctx).where({ served: true }).many();
    const isRight = new Map(served.map(({ id, operationType }) => [id, operationType === RIGHT]));
    for (const { code } of this.rights.all) isRight.set(code, true);
    const clash = theirs.find(({ id, operationType }) => isRight.get(id) === (operationType !== RIGHT));
    if (clash)
      throw new LysError('CONFLICT', `${clash.id} is the code of a right and of a webservice. Rename one.`);
  }

  private registered(ctx: Context): Query<WebserviceRecord> {
    return this.served(ctx).where({ serviceName: Not(IsNull()) });
  }

  private byCode(code: string): Webservice | undefined {
    return this.webservices.all.find((webservice) => webservice.code === code);
  }
}

function described(record: WebserviceRecord): Webservice {
  return {
    name: record.id,
    code: record.id,
    app: record.appName ?? undefined,
    operation: record.operationType as Webservice['operation'],
    accessLevels: record.accessLevelCodes,
    public: record.signedOutOnly ? 'signed-out' : record.isPublic,
    licensed: record.licensed ?? undefined,
    description: record.description ?? undefined,
  };
}
