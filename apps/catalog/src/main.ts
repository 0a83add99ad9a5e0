import { EmailingService } from '@lys/base';
import { LysConfig, LysLogger } from '@lys/core';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { AppModule } from './app.module.js';
import { ACCOUNTS, DEMO_ENVIRONMENTS } from './demo/accounts.js';
import { runCommand } from './run-command.js';
import { readSettings } from './settings.js';

await runCommand(async () => {
  const settings = readSettings(process.env);
  const app = await NestFactory.create(AppModule.forRoot(settings), new FastifyAdapter(), {
    abortOnError: false,
    logger: false,
  });
  app.enableShutdownHooks();
  await app.listen(settings.port, settings.host);
  app.useLogger(app.get(LysLogger));

  const { environment } = app.get(LysConfig);
  const url = (await app.getUrl()).replace('127.0.0.1', 'localhost');
  console.log(`\nThe catalog is running in ${environment}: ${url}/graphql`);
  if (app.get(EmailingService).usesMailbox) console.log(`Its e-mails are at ${url}/dev/mailbox`);
  if (DEMO_ENVIRONMENTS.includes(environment)) {
    console.log(`Open the catalog in a browser, and sign in with the password ${settings.demoPassword} as`);
    console.log(ACCOUNTS.map(({ address, is }) => `  ${address.padEnd(20)} ${is}\n`).join(''));
  }
});
