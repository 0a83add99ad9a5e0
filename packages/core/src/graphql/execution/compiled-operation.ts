import {
  type DocumentNode,
  getVariableValues,
  type GraphQLSchema,
  Kind,
  type OperationDefinitionNode,
  OperationTypeNode,
  print,
  visit,
} from 'graphql';
import { collectFields } from 'graphql/execution/collectFields.js';
import { fragmentsOf } from './fragments.js';
import type { GraphqlContext, Resolve } from './request-state.js';
import { type Fields, planFields, type Source } from './plan.js';
import { Run } from './run.js';

type Variables = Readonly<Record<string, unknown>>;

const MAX_PLANS = 16;

/** Wraps a root field, so that its guards and its method run once even if both executors come to it. */
export function oncePerRequest(resolve: Resolve): Resolve {
  return (root, args, context, info) => {
    const { rootResults } = context.lys;
    const known = rootResults.get(info.path.key);
    if (known) return known;
    const result = new Promise((settle) => settle(resolve(root, args, context, info)));
    rootResults.set(info.path.key, result);
    return result;
  };
}

/**
 * Executes a valid operation as long as all goes well. It knows nothing of errors: if there is one it gives up,
 * and GraphQL's own executor makes the answer, from the results that the root fields have already given.
 */
export class CompiledOperation {
  readonly #plans = new Map<string, Fields | undefined>();
  readonly #conditions: readonly string[];
  readonly #source: Omit<Source, 'conditions'>;

  constructor(schema: GraphQLSchema, document: DocumentNode, operation: OperationDefinitionNode) {
    const budget = { fields: 50 + (document.loc?.end ?? 0) / 2 };
    this.#source = { schema, operation, budget, fragments: Object.fromEntries(fragmentsOf(document)) };
    this.#conditions = conditionsIn(document, operation);
  }

  /** The data as JSON, or undefined if it has given up. */
  async execute(context: GraphqlContext, given: Variables): Promise<string | undefined> {
    const { schema, operation } = this.#source;
    context.lys.triedCompiled = true;
    const { coerced } = getVariableValues(schema, operation.variableDefinitions ?? [], given, {
      maxErrors: 1,
    });
    const plan = coerced && this.#planFor(coerced);
    if (!plan) return undefined;

    const run = new Run(context, coerced);
    run.start(() => plan(run, undefined, undefined));
    const json = await run.ended;
    if (json === undefined) context.lys.relatedRows = 0;
    return json;
  }

  #planFor(variables: Variables): Fields | undefined {
    let key = '';
    for (const name of this.#conditions) key += `${variables[name] as boolean},`;
    if (!this.#plans.has(key) && this.#plans.size < MAX_PLANS)
      this.#plans.set(
        key,
        this.#plan(Object.fromEntries(this.#conditions.map((name) => [name, variables[name]]))),
      );
    return this.#plans.get(key);
  }

  #plan(conditions: Variables): Fields | undefined {
    const { schema, fragments, operation } = this.#source;
    const root = schema.getRootType(operation.operation);
    try {
      const selected = root && collectFields(schema, fragments, conditions, root, operation.selectionSet);
      // What one mutation returns must be read before the next one runs, and so could not be read again.
      if (!selected || (operation.operation !== OperationTypeNode.QUERY && selected.size > 1))
        return undefined;
      return planFields({ ...this.#source, conditions }, root, selected);
    } catch {
      return undefined;
    }
  }
}

function conditionsIn(
  document: DocumentNode,
  { variableDefinitions = [] }: OperationDefinitionNode,
): string[] {
  const names = new Set<string>();
  if (document.loc?.source.body.includes('@') === false) return [];
  visit(document, {
    Directive({ name, arguments: [condition] = [] }) {
      if (['skip', 'include'].includes(name.value) && condition?.value.kind === Kind.VARIABLE)
        names.add(condition.value.name.value);
    },
  });
  // Another operation of the document may use one of those names for any value.
  const flags = variableDefinitions.filter(({ type }) => /^Boolean!?$/.test(print(type)));
  return flags.map(({ variable }) => variable.name.value).filter((name) => names.has(name));
}
