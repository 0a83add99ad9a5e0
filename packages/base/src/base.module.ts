import { LysApp } from '@lys/core';
import type { DynamicModule } from '@nestjs/common';
import { Language } from './language/language.entity.js';
import { LanguageFixtures } from './language/language.fixtures.js';
import { LanguageNode } from './language/language.node.js';
import { createBase } from './migrations/0001-create-base.js';

/** What the other built-in apps stand on. */
@LysApp({
  name: 'base',
  entities: [Language],
  fixtures: [LanguageFixtures],
  nodes: [LanguageNode],
  migrations: [createBase],
})
export class BaseModule {
  static forRoot(): DynamicModule {
    return { module: BaseModule };
  }
}
