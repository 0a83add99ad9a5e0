// The built demo, with one more webservice, by which a member notifies every user of the noisy tenant by e-mail.
import { CONNECTED, Ctx, Database, LysApp, LysMutation } from '@lys/core';
import { NotificationService, UserAuthModule, UserEmailAddress } from '@lys/user-auth';
import { Inject } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { Resolver } from '@nestjs/graphql';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { Like } from 'typeorm';
import { AppModule } from '../../../apps/catalog/dist/app.module.js';
import { readSettings } from '../../../apps/catalog/dist/settings.js';

class Announcements {
  constructor(database, notifications) {
    Object.assign(this, { database, notifications });
  }

  async announce(caller) {
    const ctx = caller.asSystem('the benchmark has made no memberships');
    const members = this.database.query(ctx, UserEmailAddress).where({ address: Like('%@noisy.example') });
    const userIds = [];
    for await (const batch of members.batches()) userIds.push(...batch.map(({ userId }) => userId));
    return (await this.notifications.send(ctx, { typeId: 'BY_EMAIL', userIds })) > 0;
  }
}
[Database, NotificationService].forEach((type, index) => Inject(type)(Announcements, undefined, index));
const method = [Announcements.prototype, 'announce'];
Ctx()(...method, 0);
LysMutation(() => Boolean, { accessLevels: [CONNECTED], licensed: false, description: 'Notifies everyone.' })(
  ...method,
  Object.getOwnPropertyDescriptor(...method),
);
Resolver()(Announcements);

class AnnouncementsModule {}
LysApp({ name: 'announcements', requires: [UserAuthModule], webservices: [Announcements] })(
  AnnouncementsModule,
);

const settings = readSettings(process.env);
const demo = AppModule.forRoot({ ...settings, lys: { ...settings.lys, log: { level: 'error' } } });
const application = { ...demo, imports: [...demo.imports, AnnouncementsModule] };
const app = await NestFactory.create(application, new FastifyAdapter(), { logger: false });
await app.listen(0, '127.0.0.1');
process.send(await app.getUrl());
