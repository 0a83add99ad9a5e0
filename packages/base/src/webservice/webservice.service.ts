import { type Context, EntityService, LysError, type Query, type Webservice, Webservices } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import { WebserviceSwitch } from './webservice-switch.js';
import { WebserviceRecord } from './webservice.entity.js';

@Injectable()
export class WebserviceService extends EntityService(WebserviceRecord) {
  constructor(
    private readonly webservices: Webservices,
    private readonly webserviceSwitch: WebserviceSwitch,
  ) {
    super();
  }

  /** Those that the schema has. */
  served(ctx: Context): Query<WebserviceRecord> {
    return this.query(ctx).where({ served: true });
  }

  /** Those that the permission chain would let the caller use. */
  async accessible(ctx: Context): Promise<Query<WebserviceRecord>> {
    const codes: string[] = [];
    for (const webservice of this.webservices.all) {
      if (await this.webservices.allows(ctx, webservice)) codes.push(webservice.code);
    }
    return this.query(ctx).where({ id: In(codes) });
  }

  /** Those of a webservice's access levels that would each be enough for the caller. */
  async accessLevelsOfCaller(ctx: Context, code: string): Promise<string[]> {
    const webservice = this.byCode(code);
    const held: string[] = [];
    for (const level of webservice?.accessLevels ?? []) {
      if (
        webservice &&
        (await this.webservices.allows(ctx, { ...webservice, public: false, accessLevels: [level] }))
      )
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

  private byCode(code: string): Webservice | undefined {
    return this.webservices.all.find((webservice) => webservice.code === code);
  }
}
