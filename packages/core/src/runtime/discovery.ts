import { type Abstract, Injectable } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';

/** Finds the providers that extend a class, which is how apps plug into one another. */
@Injectable()
export class Discovery {
  constructor(private readonly modules: ModulesContainer) {}

  /** Every provider that extends `base`, in import order. Call it from `onModuleInit` or later. */
  all<T>(base: Abstract<T>): T[] {
    const instances = [...this.modules.values()].flatMap(({ providers }) =>
      [...providers.values()].map(({ instance }) => instance),
    );
    return [...new Set(instances)].filter((instance): instance is T => instance instanceof base);
  }
}
