import {
  buildClientSchema,
  execute,
  type ExecutionResult,
  type FieldNode,
  getIntrospectionQuery,
  getOperationAST,
  type DocumentNode,
  type GraphQLSchema,
  type IntrospectionQuery,
  type IntrospectionSchema,
  Kind,
  parse,
  validate,
  valueFromASTUntyped,
} from 'graphql';

export interface Operation {
  readonly query: string;
  readonly operationName?: string;
  readonly variables?: Record<string, unknown>;
}

type Destination = 'auth' | 'catalog' | ExecutionResult | Promise<ExecutionResult>;

const MAX_TOKENS = 5000;

/** Finds the service that an operation is for, from the two schemas. It answers introspection itself, for both. */
export class Router {
  readonly #both: GraphQLSchema;

  private constructor(
    private readonly auth: GraphQLSchema,
    private readonly catalog: GraphQLSchema,
    both: IntrospectionSchema,
  ) {
    this.#both = buildClientSchema({ __schema: both });
  }

  static async between(authUrl: string, catalogUrl: string): Promise<Router> {
    const [auth, catalog] = [await introspect(authUrl), await introspect(catalogUrl)];
    return new Router(
      buildClientSchema({ __schema: auth }),
      buildClientSchema({ __schema: catalog }),
      merged(auth, catalog),
    );
  }

  route({ query, operationName, variables }: Operation): Destination {
    const document = parse(query, { maxTokens: MAX_TOKENS });
    const fields = rootFields(document, operationName);
    if (
      fields.some(({ name }) => name.value === '__schema' || name.value === '__type') &&
      fields.every(({ name }) => name.value.startsWith('__'))
    ) {
      const errors = validate(this.#both, document);
      return errors.length > 0
        ? { errors }
        : execute({ schema: this.#both, document, operationName, variableValues: variables });
    }
    const serves = (schema: GraphQLSchema, field: FieldNode): boolean => {
      const [id] = field.arguments ?? [];
      if (field.name.value === 'node' && id) {
        const [type = ''] = Buffer.from(String(valueFromASTUntyped(id.value, variables)), 'base64')
          .toString()
          .split(':');
        return !!schema.getType(type);
      }
      return [schema.getQueryType(), schema.getMutationType()].some(
        (root) => root?.getFields()[field.name.value],
      );
    };
    const onlyIn = (one: GraphQLSchema, other: GraphQLSchema): boolean =>
      fields.some((field) => serves(one, field) && !serves(other, field));
    const [needsAuth, needsCatalog] = [onlyIn(this.auth, this.catalog), onlyIn(this.catalog, this.auth)];
    if (needsAuth && needsCatalog)
      throw new RangeError('This operation has fields of both services. Send one operation to each.');
    // Fragments may name the catalog's types although no field says so.
    return needsCatalog ||
      (!needsAuth &&
        validate(this.auth, document).length > 0 &&
        validate(this.catalog, document).length === 0)
      ? 'catalog'
      : 'auth';
  }
}

function rootFields(document: DocumentNode, operationName?: string): FieldNode[] {
  const selections = new Set(getOperationAST(document, operationName)?.selectionSet.selections);
  for (const selection of selections) {
    const fragment =
      selection.kind === Kind.FRAGMENT_SPREAD
        ? document.definitions
            .filter((each) => each.kind === Kind.FRAGMENT_DEFINITION)
            .find(({ name }) => name.value === selection.name.value)
        : selection;
    if (fragment?.kind !== Kind.FIELD)
      for (const inner of fragment?.selectionSet.selections ?? []) selections.add(inner);
  }
  return [...selections].filter((selection) => selection.kind === Kind.FIELD);
}

async function introspect(url: string): Promise<IntrospectionSchema> {
  const body = JSON.stringify({ query: getIntrospectionQuery() });
  const response = await fetch(`${url}/graphql`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body,
  });
  const { data } = (await response.json()) as { data?: IntrospectionQuery };
  if (!data)
    throw new Error(
      "The demo's gateway reads the services' schemas, so it runs only where introspection is on.",
    );
  return data.__schema;
}

function merged(auth: IntrospectionSchema, catalog: IntrospectionSchema): IntrospectionSchema {
  const byName = <T extends { name: string }>(...all: T[]): T[] => [
    ...new Map(all.map((each) => [each.name, each])).values(),
  ];
  const types = byName(...catalog.types, ...auth.types).map((type) => {
    const theirs = catalog.types.find(({ name }) => name === type.name);
    return type.kind === 'OBJECT' && theirs?.kind === 'OBJECT'
      ? { ...type, fields: byName(...theirs.fields, ...type.fields) }
      : type;
  });
  return { ...auth, types };
}
