import {
  Context,
  LysConfig,
  LysLogger,
  Rights,
  ServiceClient,
  ServiceOperation,
  type Tool,
  Tools,
  type Webservice,
  Webservices,
} from '@lys/core';
import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { RegistrationArgs, WebserviceFixturesInput } from './registration.inputs.js';
import { RIGHT } from './webservice.entity.js';

const REGISTER =
  'mutation ($webservices: [WebserviceFixturesInput!]!) { registerWebservices(webservices: $webservices) { success } }';

const system = (): Context => Context.anonymous().asSystem('the registry belongs to no caller');

/** In a service that has an `authService`, keeps that one's registry informed. */
@Injectable()
export class WebserviceAnnouncer implements OnApplicationBootstrap, OnModuleDestroy {
  #retry: NodeJS.Timeout | undefined;
  #stopped = false;

  constructor(
    private readonly webservices: Webservices,
    private readonly rights: Rights,
    private readonly tools: Tools,
    private readonly client: ServiceClient,
    private readonly config: LysConfig,
    private readonly logger: LysLogger,
    private readonly adapterHost: HttpAdapterHost,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    const { authService } = this.config;
    if (authService && this.adapterHost.httpAdapter) await this.register(authService, 1);
  }

  onModuleDestroy(): void {
    this.#stopped = true;
    clearTimeout(this.#retry);
  }

  private async register(authService: string, retrySeconds: number): Promise<void> {
    const operation = new ServiceOperation<unknown, RegistrationArgs>(authService, REGISTER);
    try {
      await this.client.asService(system(), operation, {
        webservices: [
          ...this.webservices.all.map((webservice) => asInput(webservice, this.tools.all)),
          ...this.rights.all.map(({ code, description }) => ({
            id: code,
            attributes: { operationType: RIGHT, description: description.slice(0, 2000) },
          })),
        ],
      });
    } catch (error) {
      if (this.#stopped) return;
      this.logger.error('The webservices are not registered with the auth service yet', {
        error,
        retrySeconds,
      });
      this.#retry = setTimeout(
        () => void this.register(authService, Math.min(retrySeconds * 2, 60)),
        retrySeconds * 1000,
      ).unref();
    }
  }
}

function asInput(webservice: Webservice, tools: readonly Tool[]): WebserviceFixturesInput {
  const { name, code, app, operation, accessLevels, public: isPublic, licensed, description } = webservice;
  const publicType = isPublic === 'signed-out' ? 'DISCONNECTED' : isPublic ? 'NO_LIMITATION' : null;
  return {
    id: code,
    attributes: {
      publicType,
      isLicenced: licensed,
      accessLevels: [...accessLevels],
      operationType: operation,
      appName: app,
      aiTool: tools.find((tool) => tool.name === name),
      description: description?.slice(0, 2000),
    },
  };
}
