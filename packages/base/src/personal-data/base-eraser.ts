import { type Context, Database, JobRecord } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { Emailing } from '../emailing/emailing.entity.js';
import { Log } from '../log/log.entity.js';
import { rewriteMentions } from './mentions.js';
import { type Person, PersonalDataEraser } from './personal-data-eraser.js';

@Injectable()
export class BaseEraser extends PersonalDataEraser {
  constructor(private readonly database: Database) {
    super();
  }

  async erase(ctx: Context, person: Person): Promise<void> {
    const { userId, address } = person;
    await this.database.query(ctx, Emailing).where({ userId }).orWhere({ address }).deleteAll();
    const logs = this.database.query(ctx, Log);
    await logs.where({ userId }).deleteAll();
    await rewriteMentions(logs, ['message', 'traceback'], person);
    await rewriteMentions(this.database.query(ctx, JobRecord), ['payload', 'error'], person);
  }
}
