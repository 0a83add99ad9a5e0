import { Injectable, type OnModuleInit, Optional, type Type } from '@nestjs/common';
import { ModuleRef } from '@nestjs/core';
import type { Row } from '../data/model/base-entities.js';
import { FixtureLoader } from '../data/fixtures/fixture-loader.js';
import { RowFixtures } from '../data/fixtures/fixtures.js';
import { Store } from '../data/store.js';
import { StaffWriteListener } from '../data/write/staff-writes.js';
import { Discovery } from '../runtime/discovery.js';
import { BootError } from '../errors/boot-error.js';
import { Composition } from './composition.js';
import { WorkerRun } from './entry-points.js';

/** Hands the store its listeners, and loads the apps' fixtures, once their services exist. */
@Injectable()
export class Startup implements OnModuleInit {
  constructor(
    private readonly composition: Composition,
    private readonly loader: FixtureLoader,
    private readonly moduleRef: ModuleRef,
    private readonly store: Store,
    private readonly discovery: Discovery,
    @Optional() private readonly workerRun?: WorkerRun,
  ) {}

  async onModuleInit(): Promise<void> {
    this.store.staffListeners.push(...this.discovery.all(StaffWriteListener));
    if (this.workerRun) return;
    await this.loader.load(
      new Map(this.composition.listed('fixtures').map((token) => [token, this.fixture(token)])),
    );
  }

  private fixture(token: Type): RowFixtures<Row> {
    const fixture = this.moduleRef.get<unknown>(token, { strict: false });
    if (fixture instanceof RowFixtures) return fixture as RowFixtures<Row>;
    throw new BootError([`${token.name} is listed as a fixture, so it must extend Fixtures(Entity).`]);
  }
}
