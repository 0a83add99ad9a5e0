import type { PermissionLink } from '../config/options.js';
import { refuseBootOn } from '../errors/boot-error.js';
import { BUILT_IN_PERMISSIONS } from './built-in-permissions.js';
import type { Permission } from './permission.js';

export interface NamedLink {
  readonly name: string;
  readonly link: Permission;
}

export interface ChainLinks {
  readonly asked: readonly NamedLink[];
  readonly leftOut: readonly NamedLink[];
}

/** The built-in links and the provided ones, as the option `permissions` arranges them. */
export function arrangeLinks(
  provided: readonly Permission[],
  option: Readonly<Record<'order' | 'without', readonly PermissionLink[]>>,
): ChainLinks {
  const all: NamedLink[] = [
    ...Object.entries(BUILT_IN_PERMISSIONS).map(([name, link]) => ({ name, link })),
    ...provided.map((link) => ({ name: link.constructor.name, link })),
  ];
  const problems: string[] = [];
  const find = (key: keyof typeof option): NamedLink[] =>
    option[key].flatMap((entry) => {
      const found = all.filter(({ name, link }) =>
        typeof entry === 'string' ? name === entry : link instanceof entry,
      );
      if (found.length === 0) {
        const [name, known] = [typeof entry === 'string' ? entry : entry.name, all.map((each) => each.name)];
        problems.push(
          `Option permissions.${key} names ${name}, which is not a link. Known: ${known.join(', ')}.`,
        );
      }
      return found;
    });
  const [first, leftOut] = [find('order'), find('without')];
  for (const { name } of first.filter((each) => leftOut.includes(each)))
    problems.push(`Option permissions names ${name} in both order and without.`);
  refuseBootOn(problems);
  return { asked: [...new Set([...first, ...all])].filter((each) => !leftOut.includes(each)), leftOut };
}
