import { CONNECTION_EXTENSION, listOf } from '@lys/core/internal';
import {
  getNamedType,
  type GraphQLArgument,
  type GraphQLField,
  type GraphQLNamedType,
  isInterfaceType,
  isLeafType,
  isObjectType,
} from 'graphql';

export type Field = GraphQLField<unknown, unknown>;

export interface Document {
  readonly query: string;
  /** By the name of its variable. A nested field's start with that field's name. */
  readonly args: ReadonlyMap<string, GraphQLArgument>;
  /** `Type.field` by its path in the response, without the indexes of lists. */
  readonly fields: ReadonlyMap<string, string>;
}

const MAX_DEPTH = 9;
const PAGING = ['first', 'after', 'last', 'before', 'limit', 'orderBy'];

/**
 * An operation that selects all that a root field leads to. Each type is opened where it is nearest, and gives
 * only its own values elsewhere. `page` goes to connections, as in `first: 10`.
 */
export function documentOf(
  operation: string,
  root: Field,
  omitted: ReadonlySet<string>,
  page: string,
): Document {
  const [args, fields] = [new Map<string, GraphQLArgument>(), new Map<string, string>()];
  const fieldsOf = (type: GraphQLNamedType): Field[] =>
    isObjectType(type) || isInterfaceType(type)
      ? Object.values(type.getFields()).filter(
          ({ name }) =>
            !omitted.has(`${type.name}.${name}`) &&
            !(type.extensions[CONNECTION_EXTENSION] && name === 'aggregates'),
        )
      : [];

  const openedAt = new Map([[getNamedType(root.type), root.name]]);
  for (const [type, path] of openedAt) {
    for (const { name, type: inner } of path.split('.').length < MAX_DEPTH ? fieldsOf(type) : [])
      if (!openedAt.has(getNamedType(inner))) openedAt.set(getNamedType(inner), `${path}.${name}`);
  }

  const select = (field: Field, path: string): string => {
    const type = getNamedType(field.type);
    const isPaged = !!type.extensions[CONNECTION_EXTENSION];
    // Filters, sorts and totals have questions of their own.
    const { filter, sorts } = listOf(field) ?? {};
    const generated = [...PAGING, filter && 'filter', sorts?.size && 'sort'];
    const passed = field.args
      .filter(({ name }) => !isPaged || !generated.includes(name))
      .map((arg) => {
        const variable = field === root ? arg.name : `${field.name}_${arg.name}_${args.size}`;
        args.set(variable, arg);
        return `${arg.name}: $${variable}`;
      });
    const list = [...passed, ...(isPaged ? [page] : [])].join(', ');
    const call = list ? `${field.name}(${list})` : field.name;
    if (isLeafType(type)) return call;

    const isOpen = openedAt.get(type) === path;
    const inner = fieldsOf(type)
      .filter((each) => isOpen || (isLeafType(getNamedType(each.type)) && each.args.length === 0))
      .map((each) => {
        fields.set(`${path}.${each.name}`, `${type.name}.${each.name}`);
        return select(each, `${path}.${each.name}`);
      });
    return `${call} { ${inner.join(' ') || '__typename'} }`;
  };

  const selection = select(root, root.name);
  const declared = [...args].map(
    ([name, { type, defaultValue }]) =>
      `$${name}: ${defaultValue === undefined ? String(type) : String(type).replace(/!$/, '')}`,
  );
  return {
    query: `${operation}${declared.length > 0 ? ` (${declared.join(', ')})` : ''} { ${selection} }`,
    args,
    fields,
  };
}

/** The paths that have a value in some data, as `Document.fields` writes them. */
export function pathsIn(data: unknown, path = '', paths = new Set<string>()): Set<string> {
  if (Array.isArray(data)) for (const item of data) pathsIn(item, path, paths);
  else if (typeof data === 'object' && data !== null) {
    for (const [name, value] of Object.entries(data)) {
      paths.add(path + name);
      pathsIn(value, `${path}${name}.`, paths);
    }
  }
  return paths;
}
