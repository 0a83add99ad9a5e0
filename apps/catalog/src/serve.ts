import { LysLogger } from '@lys/core';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { AppModule } from './app.module.js';
import { welcome } from './demo/welcome.js';
import { runCommand } from './run-command.js';
import { readSettings } from './settings.js';

export const serve = (): Promise<void> =>
  runCommand(async () => {
    const settings = readSettings(process.env);
    const app = await NestFactory.create(AppModule.forRoot(settings), new FastifyAdapter(), {
      abortOnError: false,
      logger: false,
    });
    app.enableShutdownHooks();
    await app.listen(settings.port, settings.host);
    app.useLogger(app.get(LysLogger));

    const url = await app.getUrl();
    // The split demo's launcher waits for the address, and its services end with it.
    if (process.send) process.once('disconnect', () => process.kill(process.pid, 'SIGTERM')).send?.(url);
    else welcome(url, settings);
  });
