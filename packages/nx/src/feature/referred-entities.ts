import { posix } from 'node:path';
import { GeneratorError } from '../workspace/generator-error.js';
import type { App, Host } from '../workspace/host.js';

/** An entity that a field leads to. */
export interface Referred {
  readonly entity: string;
  readonly table: string;
  /** One of its rows may be out of sight while others refer to it: in the trash, or a user who has left. */
  readonly mayBeHidden?: boolean;
  /** The package, or the file, that has the entity and that has its node. */
  readonly from: Readonly<Record<'entity' | 'node', string>>;
  /** The module that the feature's app must require, if the entity is another app's. */
  readonly requires?: { readonly name: string; readonly from: string };
}

export const filesAt = (stem: string): Referred['from'] => ({
  entity: `${stem}.entity.ts`,
  node: `${stem}.node.ts`,
});

/** `User`, or an entity of any of the host's apps that has a node beside it. */
export function findEntity(host: Host, app: App, entity: string): Referred | undefined {
  if (!/^[A-Z]\w*$/.test(entity)) return undefined;
  const declaration = new RegExp(
    `@Entity\\(['"](\\w+)['"]\\)(?:(?!@Entity)[^])*?class ${entity} extends LysEntity`,
  );
  for (const path of host.files('.entity.ts')) {
    const [, table] = declaration.exec(host.read(path)) ?? [];
    const from = filesAt(path.replace(/\.entity\.ts$/, ''));
    if (table && host.read(from.node).includes(`class ${entity}Node `))
      return {
        entity,
        table,
        from,
        mayBeHidden: host.read(path).includes('@DeleteDateColumn'),
        requires: moduleOf(host, app, path),
      };
  }
  if (entity !== 'User') return undefined;
  if (!host.read(host.rootModule).includes('UserAuthModule'))
    throw new GeneratorError(
      `A field of the type User needs UserAuthModule among the imports of ${host.rootModule}.`,
    );
  const from = host.specifier('user-auth');
  return {
    entity,
    table: 'user',
    mayBeHidden: true,
    from: { entity: from, node: from },
    requires: { name: 'UserAuthModule', from },
  };
}

function moduleOf(host: Host, app: App, path: string): Referred['requires'] {
  const [other] = host.apps
    .filter(({ module }) => path.startsWith(`${posix.dirname(module)}/`))
    .sort((a, b) => b.module.split('/').length - a.module.split('/').length);
  if (!other || other.module === app.module) return undefined;
  const classOf = ({ module }: App): string => /@LysApp[^]*?\bclass (\w+)/.exec(host.read(module))?.[1] ?? '';
  if (new RegExp(`requires:[^\\]]*\\b${classOf(app)}\\b`).test(host.read(other.module)))
    throw new GeneratorError(
      `The app ${app.name} cannot refer to an entity of ${other.name}, since ${other.name} requires it. Put the feature in ${other.name}.`,
    );
  return { name: classOf(other), from: other.module };
}
