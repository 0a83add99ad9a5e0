import type {
  ClassProvider,
  DynamicModule,
  FactoryProvider,
  ModuleMetadata,
  Type,
  ValueProvider,
} from '@nestjs/common';
import { namesakes } from '../runtime/names.js';
import { refuseBootOn } from '../errors/boot-error.js';
import { definitionOf } from './lys-app.js';

/** How a host changes an app without forking it. */
export interface AppOverrides {
  /** Each `provide` is one of the app's services or fixtures. */
  readonly replace: readonly (ClassProvider | FactoryProvider | ValueProvider)[];
  /** Modules that the replacements inject from. Services of Lys apps need none. */
  readonly imports?: ModuleMetadata['imports'];
}

/** Import the result in place of the app: everything that injects a replaced service gets the replacement. */
export function overrideApp(
  app: Type | DynamicModule,
  { replace, imports = [] }: AppOverrides,
): DynamicModule {
  const dynamic: DynamicModule = 'module' in app ? app : { module: app };
  const { services = [], fixtures = [] } = definitionOf(dynamic.module) ?? {};
  const replaceable: unknown[] = [...services, ...fixtures];
  const providers = [...(dynamic.providers ?? []), ...replace];
  const nameOf = (token: unknown): string => (typeof token === 'function' ? token.name : String(token));
  const replaced = providers.map((provider) => ('provide' in provider ? provider.provide : provider));

  refuseBootOn([
    ...replace
      .filter(({ provide }) => !replaceable.includes(provide))
      .map(
        ({ provide }) =>
          `${nameOf(provide)} cannot be replaced: it is not a service or fixture of ${dynamic.module.name}.`,
      ),
    ...namesakes(
      replaced.filter((token) => replaceable.includes(token)),
      nameOf,
    ).map(([name]) => `${name} is replaced twice. Keep one replacement.`),
  ]);
  return { ...dynamic, imports: [...(dynamic.imports ?? []), ...imports], providers };
}
