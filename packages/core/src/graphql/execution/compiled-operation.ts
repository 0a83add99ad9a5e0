import {
  type DocumentNode,
  getVariableValues,
  type GraphQLError,
  type GraphQLSchema,
  Kind,
  type OperationDefinitionNode,
  OperationTypeNode,
  print,
  visit,
} from 'graphql';
import { collectFields } from 'graphql/execution/collectFields.js';
import { fragmentsOf } from './fragments.js';
import type { GraphqlContext } from './request-state.js';
import { type Fields, planFields, type Source } from './plan.js';
import { answerWith, dataIn, Run } from './run.js';

type Variables = Readonly<Record<string, unknown>>;

/** What an operation gave. */
export interface Execution {
  /** The answer's JSON, without the errors. */
  readonly body: string;
  /** Those of the answer. */
  readonly errors: readonly GraphQLError[];
  /** With those that lay below another, and so are only for the log. */
  readonly allErrors: readonly GraphQLError[];
}

/** The root fields, in the groups that run together. */
type Plan = readonly Fields[];

const MAX_PLANS = 16;

/** Executes a valid operation as GraphQL specifies, from plans that it keeps for the next request. */
export class CompiledOperation {
  #plans = new Map<string, Plan>();
  #planned = { fields: 0 };
  /** Fragments could make the plans of a short document take any amount of memory. */
  readonly #fieldsToKeep: number;
  readonly #conditions: readonly string[];
  readonly #source: Omit<Source, 'conditions' | 'planned'>;

  constructor(schema: GraphQLSchema, document: DocumentNode, operation: OperationDefinitionNode) {
    this.#fieldsToKeep = 50 + (document.loc?.end ?? 0) / 2;
    this.#source = { schema, operation, fragments: Object.fromEntries(fragmentsOf(document)) };
    this.#conditions = conditionsIn(document, operation);
  }

  get name(): string | null {
    return this.#source.operation.name?.value ?? null;
  }

  /** Undefined, before anything has run, if the variables or the root type do not let it start. */
  execute(context: GraphqlContext, given: Variables): Promise<Execution> | undefined {
    const { schema, operation } = this.#source;
    const { coerced } = getVariableValues(schema, operation.variableDefinitions ?? [], given, {
      maxErrors: 1,
    });
    const plan = coerced && this.#planFor(coerced);
    return plan && this.#run(plan, context, coerced);
  }

  async #run(plan: Plan, context: GraphqlContext, variables: Variables): Promise<Execution> {
    const [errors, allErrors]: [GraphQLError[], GraphQLError[]] = [[], []];
    let body: string | undefined;
    for (const fields of plan) {
      const run = new Run(context, variables).start(fields);
      const answer = await run.ended;
      for (const error of run.failures?.shown ?? []) errors.push(error);
      for (const error of run.failures?.all ?? []) allErrors.push(error);
      const json = dataIn(answer);
      body = !body || json === 'null' ? answer : answerWith(`${dataIn(body).slice(0, -1)},${json.slice(1)}`);
      if (json === 'null') break;
    }
    if (this.#planned.fields > this.#fieldsToKeep)
      [this.#plans, this.#planned] = [new Map<string, Plan>(), { fields: 0 }];
    return { body: body ?? answerWith('{}'), errors, allErrors };
  }

  #planFor(variables: Variables): Plan | undefined {
    let key = '';
    for (const name of this.#conditions) key += `${variables[name] as boolean},`;
    let plan = this.#plans.get(key);
    if (plan) return plan;
    plan = this.#plan(Object.fromEntries(this.#conditions.map((name) => [name, variables[name]])));
    if (plan && this.#plans.size < MAX_PLANS) this.#plans.set(key, plan);
    return plan;
  }

  #plan(conditions: Variables): Plan | undefined {
    const { schema, fragments, operation } = this.#source;
    const root = schema.getRootType(operation.operation);
    if (!root) return undefined;
    try {
      const selected = collectFields(schema, fragments, conditions, root, operation.selectionSet);
      // What one mutation returns is read before the next one runs.
      const groups =
        operation.operation === OperationTypeNode.QUERY
          ? [selected]
          : [...selected].map((field) => new Map([field]));
      const source = { ...this.#source, conditions, planned: this.#planned };
      return groups.map((group) => planFields(source, root, group, 0));
    } catch {
      // A condition is null.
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
