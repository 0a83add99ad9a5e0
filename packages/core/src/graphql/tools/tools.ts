import { Injectable } from '@nestjs/common';
import {
  astFromValue,
  getNamedType,
  type GraphQLArgument,
  type GraphQLField,
  type GraphQLSchema,
  isLeafType,
  type OperationTypeNode,
  parse,
  print,
  validate,
} from 'graphql';
import { LysConfig } from '../../config/lys-config.js';
import { refuseBootOn } from '../../errors/boot-error.js';
import { typeNameOf } from '../schema/nodes/node.js';
import type { Declaration } from '../schema/webservices/declaration.js';
import { DeclaredWebservices } from '../schema/webservices/declared-webservices.js';
import { inputSchemaOf } from './input-schema.js';
import { selectionOf } from './selection.js';
import type { Tool } from './tool.js';

const PAGE_SIZE = 20;
const MAX_NAME_LENGTH = 64;

/** The webservices that are marked `aiTool`, described once from the schema. */
@Injectable()
export class Tools {
  #all: readonly Tool[] = [];

  constructor(
    private readonly declared: DeclaredWebservices,
    private readonly config: LysConfig,
  ) {}

  /** Complete from `onApplicationBootstrap` on. A worker has them only if it runs operations. */
  get all(): readonly Tool[] {
    return this.#all;
  }

  /** @internal */
  describe(schema: GraphQLSchema): void {
    const problems: string[] = [];
    this.#all = [...this.declared.served.values()].flatMap((declaration) => {
      const { name, operation } = declaration.webservice;
      const field = schema.getRootType(operation as OperationTypeNode)?.getFields()[name];
      if (!declaration.aiTool || !field) return [];
      const tool = this.toolOf(declaration, field, schema);
      problems.push(
        ...faultsOf(tool, schema).map((fault) => `Webservice ${name} cannot be an aiTool: ${fault}`),
      );
      return tool;
    });
    refuseBootOn(problems);
  }

  private toolOf(
    declaration: Declaration,
    field: GraphQLField<unknown, unknown>,
    schema: GraphQLSchema,
  ): Tool {
    const { webservice, kind, node, aiTool = {} } = declaration;
    const { name, operation } = webservice;
    const paged = kind === 'connection';
    const args = paged ? this.forwardPaging(field.args) : field.args;

    const type = (paged && node && schema.getType(typeNameOf(node))) || getNamedType(field.type);
    const fields = aiTool.select ?? (isLeafType(type) ? '' : selectionOf(type));
    const selection = paged
      ? `edges { node { ${fields} } } pageInfo { totalCount hasNextPage endCursor }`
      : fields;
    const listed = (show: (arg: GraphQLArgument) => string): string =>
      args.length > 0 ? `(${args.map(show).join(', ')})` : '';
    const call = `${name}${listed((arg) => `${arg.name}: $${arg.name}`)}${selection && ` { ${selection} }`}`;
    return {
      name,
      description: aiTool.description ?? webservice.description ?? webservice.code.replaceAll('_', ' '),
      inputSchema: inputSchemaOf(declaration, args),
      document: `${operation} ${name}${listed(asVariable)} { ${call} }`,
      destructive: aiTool.destructive ?? (operation === 'mutation' && kind !== 'creation'),
      webservice,
    };
  }

  /** A model needs one way to page, and small pages. */
  private forwardPaging(args: readonly GraphQLArgument[]): GraphQLArgument[] {
    const { maxPageSize } = this.config.limits;
    const changes: Record<string, Partial<GraphQLArgument>> = {
      first: {
        description: `How many rows, ${maxPageSize} at most.`,
        defaultValue: Math.min(PAGE_SIZE, maxPageSize),
      },
      after: { description: 'The endCursor of the page before.' },
    };
    return args
      .filter(({ name }) => !['last', 'before', 'limit'].includes(name))
      .map((arg) => ({ ...arg, ...changes[arg.name] }));
  }
}

function asVariable({ name, type, defaultValue }: GraphQLArgument): string {
  const literal = defaultValue !== undefined && astFromValue(defaultValue, type);
  return `$${name}: ${String(type)}${literal ? ` = ${print(literal)}` : ''}`;
}

function faultsOf({ name, document, webservice }: Tool, schema: GraphQLSchema): string[] {
  if (webservice.operation === 'subscription') return ['it is a subscription.'];
  if (name.length > MAX_NAME_LENGTH) return [`models take names of ${MAX_NAME_LENGTH} characters at most.`];
  try {
    return validate(schema, parse(document)).map(({ message }) => message);
  } catch (error) {
    return [`its select cannot be read. ${(error as Error).message}`];
  }
}
