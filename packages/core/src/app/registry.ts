import { Injectable, type OnModuleInit } from '@nestjs/common';
import { ModuleRef } from '@nestjs/core';
import { namesakes } from '../runtime/names.js';
import { Store } from '../data/store.js';
import type { EntityClass, Row } from '../data/model/base-entities.js';
import { ScopedService } from '../data/entity-service.js';
import { refuseBootOn } from '../errors/boot-error.js';
import { Composition } from './composition.js';

/** Looks up this application's components by name, for code that cannot import them. */
@Injectable()
export class Registry implements OnModuleInit {
  readonly #composition: Composition;
  readonly #store: Store;
  readonly #moduleRef: ModuleRef;

  /** @internal */
  constructor(composition: Composition, store: Store, moduleRef: ModuleRef) {
    this.#composition = composition;
    this.#store = store;
    this.#moduleRef = moduleRef;
  }

  /** The names of the composed apps, each after its prerequisites. */
  get apps(): string[] {
    return this.#composition.apps.map((app) => this.#composition.nameOf(app));
  }

  /** The entity with this table name, if it is composed. */
  entity(name: string): EntityClass | undefined {
    return this.#store.models.find(name)?.entity;
  }

  /** The service that an app lists under this class name, or its replacement. */
  service<Service = unknown>(name: string): Service | undefined {
    const token = this.#composition.services.get(name);
    return token && this.#moduleRef.get<Service>(token, { strict: false });
  }

  /** The service of the entity with this table name. */
  entityService(name: string): ScopedService<Row> | undefined {
    const entity = this.entity(name);
    return this.#entityServices().find((service) => service.entity === entity);
  }

  onModuleInit(): void {
    refuseBootOn(
      namesakes(
        this.#entityServices(),
        ({ entity }) => `${this.#store.models.of(entity).name}:${entity.name}`,
      ).map(
        ([, services]) =>
          `${services.map(({ constructor }) => constructor.name).join(' and ')} are both the service of ` +
          `${services[0]?.entity.name}. Keep one, or replace it with overrideApp.`,
      ),
    );
  }

  #entityServices(): ScopedService<Row>[] {
    return this.#composition
      .listed('services')
      .filter((token) => token.prototype instanceof ScopedService)
      .map((token) => this.#moduleRef.get<ScopedService<Row>>(token, { strict: false }))
      .filter((service) => service instanceof ScopedService);
  }
}
