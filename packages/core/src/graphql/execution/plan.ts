import {
  defaultFieldResolver,
  defaultTypeResolver,
  type FieldNode,
  getArgumentValues,
  getNullableType,
  type GraphQLAbstractType,
  type GraphQLLeafType,
  type GraphQLObjectType,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
  isAbstractType,
  isLeafType,
  isListType,
  isNonNullType,
  isObjectType,
  type ResponsePath,
} from 'graphql';
import { collectSubfields } from 'graphql/execution/collectFields.js';
import type { Run } from './run.js';
import { followerOf, readerOf } from './readers.js';

/** What is the same for every run. `conditions` are the variables of `@skip` and `@include`. */
export interface Source extends Pick<GraphQLResolveInfo, 'schema' | 'fragments' | 'operation'> {
  readonly conditions: GraphQLResolveInfo['variableValues'];
  /** How many more fields may be planned. Fragments could make a short document take any amount of memory. */
  readonly budget: { fields: number };
}

/** Writes the JSON of a selection, or of one field's value. */
export type Fields = (run: Run, parent: unknown, path: ResponsePath | undefined) => void;
/** One field. `known` is its value, if that has been read. */
type Step = (...args: [...Parameters<Fields>, known?: object]) => void;
/** Writes a value as its type asks. */
type Completer = (run: Run, value: unknown, path: ResponsePath, info: GraphQLResolveInfo) => void;

/** Thrown for whatever is not a plain success. GraphQL's own executor then says what it was. */
const UNUSUAL = new Error('This is left to GraphQL.');

// Only `isTypeOf` and `resolveType` would read it.
const NO_INFO = undefined as never;
// What JSON writes as it stands: no control character, quote, backslash or surrogate.
const PLAIN_TEXT = /^[ !#-[\]-\ud7ff]*$/;

const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';

/** Turns a selection into closures, so that no run reads the document or asks what kind a type is. */
export function planFields(
  source: Source,
  parentType: GraphQLObjectType,
  selected: ReadonlyMap<string, readonly FieldNode[]>,
): Fields {
  if (source.budget.fields < selected.size) throw UNUSUAL;
  source.budget.fields -= selected.size;
  const steps = [...selected].map(([key, nodes], index) => ({
    label: `${index === 0 ? '{' : ','}"${key}":`,
    step: planField(source, parentType, key, nodes),
  }));
  return (run, value, path) => {
    for (const { label, step } of steps) {
      run.write(label);
      try {
        step(run, value, path);
      } catch {
        run.failed = true;
      }
    }
    run.write(steps.length > 0 ? '}' : '{}');
  };
}

function planField(
  source: Source,
  parentType: GraphQLObjectType,
  key: string,
  fieldNodes: readonly FieldNode[],
): Fields {
  const { schema, fragments, operation } = source;
  const node = fieldNodes[0] as FieldNode;
  const [fieldName, typename] = [node.name.value, parentType.name];
  const field = parentType.getFields()[fieldName];
  if (!field && fieldName !== '__typename') throw UNUSUAL;
  if (!field) return (run) => run.write(`"${typename}"`);

  const { type: returnType, args } = field;
  const named = getNullableType(returnType);
  const complete = planValue(source, returnType, fieldNodes);
  const resolve = field.resolve ?? defaultFieldResolver;
  const step: Step = (run, value, prev, known) => {
    const path = { prev, key, typename };
    const variableValues = run.variables;
    const info = {
      fieldName,
      fieldNodes,
      returnType,
      parentType,
      path,
      schema,
      fragments,
      rootValue: undefined,
      operation,
      variableValues,
    };
    const result =
      known ??
      resolve(
        value,
        args.length > 0 ? getArgumentValues(field, node, variableValues) : {},
        run.context,
        info,
      );
    complete(run, result, path, info);
  };

  const [read, follow] = [readerOf(resolve), followerOf(resolve)];
  if (isObjectType(named) && !named.isTypeOf) {
    if (read) return (run, value, prev) => complete(run, read(value), { prev, key, typename }, NO_INFO);
    if (follow)
      return (run, value, prev) => {
        const path = { prev, key, typename };
        run.after(follow(value, run.context.lys.contextAt({ path })), (rows) =>
          complete(run, rows[0], path, NO_INFO),
        );
      };
  }
  if (!read || !isLeafType(named)) return step;

  // Most fields only show a column, and need neither a path nor an info.
  const required = isNonNullType(returnType);
  return (run, value, prev) => {
    const result = read(value);
    if (result === null || result === undefined) writeNull(run, required);
    else if (typeof result === 'object') step(run, value, prev, result);
    else writeLeaf(run, named, result);
  };
}

function writeNull(run: Run, required: boolean): void {
  if (required) throw UNUSUAL;
  run.write('null');
}

function writeLeaf(run: Run, type: GraphQLLeafType, value: unknown): void {
  const result = type.serialize(value);
  if (typeof result === 'string' && PLAIN_TEXT.test(result)) return run.write(`"${result}"`);
  const json = JSON.stringify(result) as string | undefined;
  if (json === undefined || result === null || isThenable(result)) throw UNUSUAL;
  run.write(json);
}

function planValue(source: Source, type: GraphQLOutputType, nodes: readonly FieldNode[]): Completer {
  const required = isNonNullType(type);
  const present = planPresent(source, isNonNullType(type) ? type.ofType : type, nodes);
  const complete: Completer = (run, value, path, info) => {
    if (value === null || value === undefined) writeNull(run, required);
    else if (typeof value !== 'object') present(run, value, path, info);
    else if (isThenable(value)) run.after(value, (settled) => complete(run, settled, path, info));
    else if (value instanceof Error) throw UNUSUAL;
    else present(run, value, path, info);
  };
  return complete;
}

function planPresent(source: Source, type: GraphQLOutputType, nodes: readonly FieldNode[]): Completer {
  if (isLeafType(type)) return (run, value) => writeLeaf(run, type, value);
  if (isListType(type)) {
    const item = planValue(source, type.ofType, nodes);
    return (run, value, path, info) => {
      if (!Array.isArray(value)) throw UNUSUAL;
      for (let key = 0; key < value.length; key++) {
        run.write(key === 0 ? '[' : ',');
        try {
          item(run, value[key], { prev: path, key, typename: undefined }, info);
        } catch {
          run.failed = true;
        }
      }
      run.write(value.length > 0 ? ']' : '[]');
    };
  }
  return isAbstractType(type)
    ? planAbstract(source, type, nodes)
    : planObject(source, type as GraphQLObjectType, nodes);
}

// A selection is planned when it is first reached, so an operation that comes once pays for no more than it uses.
function planObject(source: Source, type: GraphQLObjectType, nodes: readonly FieldNode[]): Completer {
  let fields: Fields | undefined;
  return (run, value, path, info) => {
    if (type.isTypeOf && type.isTypeOf(value, run.context, info) !== true) throw UNUSUAL;
    fields ??= planFields(
      source,
      type,
      collectSubfields(source.schema, source.fragments, source.conditions, type, nodes),
    );
    fields(run, value, path);
  };
}

function planAbstract(source: Source, type: GraphQLAbstractType, nodes: readonly FieldNode[]): Completer {
  const byName = new Map<unknown, Completer>();
  const planOf = (name: unknown): Completer => {
    const actual = source.schema.getType(String(name));
    if (typeof name !== 'string' || !isObjectType(actual) || !source.schema.isSubType(type, actual))
      throw UNUSUAL;
    const plan = byName.get(name) ?? planObject(source, actual, nodes);
    byName.set(name, plan);
    return plan;
  };
  return (run, value, path, info) => {
    const name = (type.resolveType ?? defaultTypeResolver)(value, run.context, info, type);
    run.after(name, (settled) => planOf(settled)(run, value, path, info));
  };
}
