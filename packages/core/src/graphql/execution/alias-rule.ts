import {
  type DocumentNode,
  getNamedType,
  type GraphQLNamedType,
  type GraphQLSchema,
  isInputObjectType,
  Kind,
  type NamedTypeNode,
  type OperationDefinitionNode,
  parseType,
  typeFromAST,
  TypeInfo,
  type TypeNode,
  ValidationContext,
  type ValidationRule,
  type VariableNode,
  visit,
  visitWithTypeInfo,
} from 'graphql';
import type { Aliases } from '../schema/aliases.js';
import { isRootType } from '../schema/root-types.js';
import { fragmentsOf } from './fragments.js';

type Usages = ReturnType<ValidationContext['getRecursiveVariableUsages']>;

/** Rewrites the aliases in a document to the schema's names, before GraphQL's own rules reach them. */
export function aliasRule(aliases: Aliases): ValidationRule {
  return (context) => ({
    Document(document) {
      const schema = context.getSchema();
      visit(document, { NamedType: (node) => rename(node, aliases.typeNamed(node.name.value)) });
      const coordinates = settleFragments(schema, document, aliases);
      const usages = new ValidationContext(schema, document, new TypeInfo(schema), () => undefined);
      const settled = new Map<OperationDefinitionNode, Usages>();
      for (const operation of document.definitions.filter(
        (node) => node.kind === Kind.OPERATION_DEFINITION,
      )) {
        const used = usages.getRecursiveVariableUsages(operation);
        const accepts = ({ node }: Usages[number], name: string): boolean =>
          aliases.has(coordinates.get(node) ?? '', name);
        settled.set(operation, settleVariables(schema, operation, used, accepts));
      }
      // One variable may stand in two places whose types differ only in name, so no rewriting could suit both.
      context.getRecursiveVariableUsages = (operation) => settled.get(operation) ?? [];
    },
  });
}

/** Renames a fragment's type where it is an alias of the type around it. Gives the place of each variable. */
function settleFragments(
  schema: GraphQLSchema,
  document: DocumentNode,
  aliases: Aliases,
): Map<VariableNode, string> {
  const [info, fragments] = [new TypeInfo(schema), fragmentsOf(document)];
  const coordinates = new Map<VariableNode, string>();
  const places: string[] = [];
  const settle = (condition: NamedTypeNode | undefined): void => {
    const around = info.getParentType()?.name;
    if (condition && around && aliases.has(around, condition.name.value)) rename(condition, around);
  };
  const leave = (): void => void places.pop();
  visit(
    document,
    visitWithTypeInfo(info, {
      // The selection comes before TypeInfo reads an inline fragment's condition.
      SelectionSet({ selections }) {
        for (const node of selections) {
          if (node.kind === Kind.INLINE_FRAGMENT) settle(node.typeCondition);
          if (node.kind === Kind.FRAGMENT_SPREAD) settle(fragments.get(node.name.value)?.typeCondition);
        }
      },
      Argument: {
        enter({ name }) {
          const isOfRoot = isRootType(schema, info.getParentType());
          places.push(isOfRoot ? `${info.getFieldDef()?.name}.${name.value}` : '');
        },
        leave,
      },
      ObjectField: {
        enter: ({ name }) =>
          void places.push(`${getNamedType(info.getParentInputType())?.name}.${name.value}`),
        leave,
      },
      Variable: (node) => void coordinates.set(node, places.at(-1) ?? ''),
    }),
  );
  return coordinates;
}

/** Gives the usages as the rule on variables' positions should see them. */
function settleVariables(
  schema: GraphQLSchema,
  { variableDefinitions = [] }: OperationDefinitionNode,
  usages: Usages,
  accepts: (usage: Usages[number], name: string) => boolean,
): Usages {
  const written = new Map(
    variableDefinitions.map(({ variable, type }) => [
      variable.name.value,
      { node: namedIn(type), name: namedIn(type).name.value },
    ]),
  );
  return usages.map((usage) => {
    const [declared, expected] = [written.get(usage.node.name.value), getNamedType(usage.type)];
    if (!declared || !expected || !accepts(usage, declared.name)) return usage;
    if (!schema.getType(declared.node.name.value)) rename(declared.node, expected.name);
    const actual = schema.getType(declared.node.name.value);
    if (!actual || !fits(actual, expected)) return usage;
    const type = String(usage.type).replace(expected.name, actual.name);
    return { ...usage, type: typeFromAST(schema, parseType(type)) as typeof usage.type };
  });
}

/** A value is checked against its variable's type only, so that type must offer no field that the place lacks. */
function fits(actual: GraphQLNamedType, expected: GraphQLNamedType): boolean {
  if (!isInputObjectType(actual) || !isInputObjectType(expected))
    return actual.name === 'String' && expected.name === 'ID';
  return Object.values(actual.getFields()).every(
    ({ name, type }) => expected.getFields()[name]?.type === type,
  );
}

const namedIn = (type: TypeNode): NamedTypeNode =>
  type.kind === Kind.NAMED_TYPE ? type : namedIn(type.type);

function rename({ name }: NamedTypeNode, value: string | undefined): void {
  if (value) Object.assign(name, { value });
}
