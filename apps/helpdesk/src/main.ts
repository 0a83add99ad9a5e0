import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { AppModule } from './app.module.js';
import { DEMO_PASSWORD } from './demo.fixtures.js';

const app = await NestFactory.create(AppModule, new FastifyAdapter(), { logger: ['error'] });
app.enableShutdownHooks();
await app.listen(process.env.PORT ?? 8001, '127.0.0.1');
console.log(`The helpdesk is at ${await app.getUrl()}/graphql`);
console.log(`Sign in as owner, accountant, billing or printers @acme.example, with ${DEMO_PASSWORD}`);
