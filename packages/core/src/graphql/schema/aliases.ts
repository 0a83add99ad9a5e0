import { type GraphQLField, type GraphQLNamedType, type GraphQLSchema, getNamedType } from 'graphql';
import type { AppDefinition } from '../../app/lys-app.js';
import { CONNECTION_EXTENSION } from './lists/connection-types.js';

/** The other names of types and of arguments' types: those that apps declare, and Python Lys's for lists. */
export class Aliases {
  readonly #byCoordinate = new Map<string, string[]>([['PageInfo', ['LysPageInfo']]]);
  readonly #typeByAlias = new Map<string, string>();

  constructor(schema: GraphQLSchema, apps: readonly AppDefinition[]) {
    for (const [coordinate, names] of apps.flatMap(({ aliases = {} }) => Object.entries(aliases)))
      this.#add(coordinate, names);
    for (const type of Object.values(schema.getTypeMap()).filter(isConnection)) {
      const node = nodeNameOf(type);
      this.#add(type.name, this.#withEnding(node, 'ListConnection'));
      this.#add(`${node}Edge`, this.#withEnding(node, 'Edge'));
    }
    for (const field of Object.values(schema.getQueryType()?.getFields() ?? {})) this.#addOrder(field);
    for (const [type, names] of this.#byCoordinate) {
      for (const name of schema.getType(type) ? names : [])
        if (!schema.getType(name)) this.#typeByAlias.set(name, type);
    }
  }

  /** `coordinate` is a type, `webservice.argument` or `InputType.field`. */
  has(coordinate: string, alias: string): boolean {
    return !!this.#byCoordinate.get(coordinate)?.includes(alias);
  }

  /** The type behind a name that the schema does not have. */
  typeNamed(alias: string): string | undefined {
    return this.#typeByAlias.get(alias);
  }

  // Python Lys has one order for each node, and spells it so.
  #addOrder({ name, type }: GraphQLField<unknown, unknown>): void {
    const result = getNamedType(type);
    if (isConnection(result))
      this.#add(`${name}.orderBy`, this.#withEnding(nodeNameOf(result), 'OderByType'));
  }

  #withEnding(node: string, ending: string): string[] {
    return [node, ...(this.#byCoordinate.get(node) ?? [])].map((name) => name + ending);
  }

  #add(coordinate: string, names: readonly string[]): void {
    this.#byCoordinate.set(coordinate, [...(this.#byCoordinate.get(coordinate) ?? []), ...names]);
  }
}

/** `isDeclared` knows the types and webservices of the composed apps, served or not. */
export function problemsOfAliases(
  apps: readonly AppDefinition[],
  isDeclared: (name: string) => boolean,
): string[] {
  return apps.flatMap(({ name: app, aliases = {} }) =>
    Object.entries(aliases).flatMap(([coordinate, names]) => {
      const [owner = '', member] = coordinate.split('.');
      if (!isDeclared(owner))
        return `App ${app} has an alias for ${coordinate}, but there is no type or webservice ${owner}.`;
      return member && names.some((name) => name !== 'String')
        ? `App ${app} has an alias for ${coordinate} other than String. Give it to the type.`
        : [];
    }),
  );
}

const isConnection = (type: GraphQLNamedType): boolean => !!type.extensions[CONNECTION_EXTENSION];
const nodeNameOf = ({ name }: GraphQLNamedType): string => name.replace(/Connection$/, '');
