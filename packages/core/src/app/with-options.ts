import type { DynamicModule, FactoryProvider, ModuleMetadata, Type } from '@nestjs/common';

/** The argument of a `forRootAsync`. */
export interface AsyncOptions<Options> {
  readonly imports?: ModuleMetadata['imports'];
  readonly inject?: FactoryProvider['inject'];
  readonly useFactory: (...injected: never[]) => Options | Promise<Options>;
}

/** A module whose providers can inject `Settings`, built from the options. For writing `forRootAsync`. */
export function withOptions<Options>(
  module: Type,
  Settings: new (options: Options) => object,
  { imports = [], inject, useFactory }: AsyncOptions<Options>,
): DynamicModule & Required<Pick<DynamicModule, 'imports' | 'providers'>> {
  const create = async (...injected: never[]): Promise<object> => new Settings(await useFactory(...injected));
  return { module, imports, providers: [{ provide: Settings, inject, useFactory: create }] };
}
