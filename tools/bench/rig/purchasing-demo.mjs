// The built demo, with the feature of the nested workload.
import { LysLogger, tuneHeap } from '@lys/core';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { AppModule } from '../../../apps/catalog/dist/app.module.js';
import { readSettings } from '../../../apps/catalog/dist/settings.js';
import { PurchasesModule } from '../dist/purchases.js';

tuneHeap();
const demo = AppModule.forRoot(readSettings(process.env));
const application = { ...demo, imports: [...demo.imports, PurchasesModule] };
const app = await NestFactory.create(application, new FastifyAdapter(), { logger: false });
await app.listen(0, '127.0.0.1');
app.useLogger(app.get(LysLogger));
process.send(await app.getUrl());
