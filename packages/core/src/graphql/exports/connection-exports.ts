import { Injectable } from '@nestjs/common';
import {
  type GraphQLArgument,
  type GraphQLObjectType,
  type GraphQLSchema,
  isRequiredArgument,
} from 'graphql';
import type { Context } from '../../access/context.js';
import { PermissionChain } from '../../access/permission-chain.js';
import { covers, reachOf } from '../../access/reach.js';
import type { Webservice } from '../../access/webservice.js';
import { Rights } from '../../app/rights.js';
import { RowFeed } from '../../data/query/row-feed.js';
import { refuseBootOn } from '../../errors/boot-error.js';
import { LysError } from '../../errors/lys-error.js';
import { Discovery } from '../../runtime/discovery.js';
import { LysLogger } from '../../runtime/lys-logger.js';
import { Operations } from '../execution/operations.js';
import type { RequestState } from '../execution/request-state.js';
import { listOf } from '../schema/lists/list.js';
import { DeclaredWebservices } from '../schema/webservices/declared-webservices.js';
import { type ExportColumn, exportColumns, type FieldColumn, selectionOf, textAt } from './export-columns.js';

const PAGING = ['first', 'after', 'last', 'before', 'limit'];

/** A user has started the export of a connection, in the client that they act in. */
export class ConnectionExported {
  constructor(
    readonly connection: string,
    readonly clientId: string | null,
  ) {}
}

/** Marks the provider that makes files of exports. Without one, the boot says that the option `export` does nothing. */
export abstract class ExportWriter {}

/** What is to be exported. */
export interface ExportRequest {
  /** The connection's name, such as `allProducts`. */
  readonly connection: string;
  /** Its arguments, as they would stand in an operation's variables. */
  readonly arguments?: Readonly<Record<string, unknown>> | null;
  /** Some of its columns, in the order wanted. Default: all. */
  readonly columns?: readonly string[] | null;
}

/** An export that its caller may make. */
export interface OpenExport {
  readonly columns: readonly ExportColumn[];
  count(): Promise<number>;
  rows(): AsyncGenerator<(string | null)[][]>;
  /** The clients and rights that what has been read was read with, for `stillReaches`. */
  readonly reach: readonly string[];
}

interface Exportable {
  readonly webservice: Webservice;
  readonly args: readonly GraphQLArgument[];
  readonly columns: readonly FieldColumn[];
}

/**
 * Reads all the rows of the connections that have the option `export`. Each few rows are an operation of their
 * own, with the rights that the caller has then, so an export shows nothing that the connection would not.
 */
@Injectable()
export class ConnectionExports {
  readonly #all = new Map<string, Exportable>();

  /** @internal */
  constructor(
    private readonly declared: DeclaredWebservices,
    private readonly operations: Operations,
    private readonly chain: PermissionChain,
    private readonly rights: Rights,
    private readonly discovery: Discovery,
    private readonly logger: LysLogger,
  ) {}

  /** @internal Then a worker needs a schema too. */
  get areDeclared(): boolean {
    return [...this.declared.served.values()].some((declaration) => declaration.export);
  }

  /** @internal */
  describe(schema: GraphQLSchema): void {
    const problems: string[] = [];
    for (const { webservice, kind, export: option } of this.declared.served.values()) {
      const complain = (text: string): void => void problems.push(`Webservice ${webservice.name} ${text}`);
      if (option && kind !== 'connection') complain('has the option export, which only a connection takes.');
      const field = schema.getQueryType()?.getFields()[webservice.name];
      const list = option && field && listOf(field);
      if (!list) continue;
      // The host's transformSchema may have made other types of the same names.
      const node = schema.getType(list.node.name) as GraphQLObjectType;
      const args = field.args.filter(({ name }) => !PAGING.includes(name));
      this.#all.set(webservice.name, {
        webservice,
        args,
        columns: exportColumns(node, list.model, option, complain),
      });
    }
    refuseBootOn(problems);
    for (const name of this.discovery.all(ExportWriter).length > 0 ? [] : this.#all.keys())
      this.logger.warnAtAnyLevel(
        `The option export of ${name} does nothing without an app that writes files, such as file-management`,
      );
  }

  /** Those that the caller may use. */
  async allowed(ctx: Context): Promise<{ connection: string; columns: readonly ExportColumn[] }[]> {
    const found = [];
    for (const [connection, { webservice, columns }] of this.#all)
      if (await this.chain.tryAuthorize(ctx, webservice)) found.push({ connection, columns });
    return found;
  }

  /** Throws what the connection would, for this caller and these arguments. Call it outside a transaction. */
  async open(ctx: Context, request: ExportRequest): Promise<OpenExport> {
    const exportable = this.#all.get(request.connection);
    if (!exportable) throw LysError.at('connection', 'names no connection that can be exported', 'NOT_FOUND');
    // The operation asks too, but the errors before it name the columns and the arguments.
    await this.chain.authorize(ctx, exportable.webservice);
    const [columns, variables] = [chosenColumns(exportable, request), request.arguments ?? {}];
    const query = operationOf(exportable, columns, variables);
    const reach = new Set<string>();
    const run = async (take: NonNullable<RequestState['takeRows']>): Promise<(string | null)[][]> => {
      const { rows } = await this.operations.runTaking<{ rows: { edges: { node: object }[] } }>(
        ctx,
        query,
        variables,
        (rows, inside) => {
          for (const fact of reachOf(inside.viewer, this.rights.all)) reach.add(fact);
          return take(rows, inside);
        },
      );
      return rows.edges.map(({ node }) => columns.map((column) => textAt(node, column)));
    };

    await run(() => Promise.resolve([]));
    return {
      columns,
      get reach() {
        return [...reach];
      },
      async count() {
        let count = 0;
        await run(async (rows) => ((count = await rows.count()), []));
        return count;
      },
      async *rows() {
        for (const feed = new RowFeed(); !feed.isDone;) {
          let wasAsked = false;
          yield run((rows) => ((wasAsked = true), feed.next(rows)));
          if (!wasAsked)
            throw new Error(
              `An interceptor or a plugin answers ${request.connection} itself, so it cannot be exported.`,
            );
        }
      },
    };
  }

  /** Whether the caller may still use the connection, and has lost none of the clients and rights of an export. */
  async stillReaches(ctx: Context, connection: string, reach: readonly string[]): Promise<boolean> {
    const webservice = this.#all.get(connection)?.webservice;
    const inside = webservice && (await this.chain.tryAuthorize(ctx, webservice));
    return !!inside && covers(reachOf(inside.viewer, this.rights.all), reach);
  }
}

function chosenColumns({ columns }: Exportable, { columns: names }: ExportRequest): readonly FieldColumn[] {
  if (!names) return columns;
  const chosen = [...new Set(names)].flatMap((name) => columns.find((column) => column.name === name) ?? []);
  if (chosen.length > 0 && chosen.length === names.length) return chosen;
  throw LysError.at('columns', `must be some of ${columns.map(({ name }) => name).join(', ')}, each once`);
}

/** Only names from the schema go into its text. */
function operationOf(
  { webservice, args }: Exportable,
  columns: readonly FieldColumn[],
  variables: object,
): string {
  if (typeof variables !== 'object' || Array.isArray(variables))
    throw LysError.at('arguments', 'must be an object');
  const given = args.filter((arg) => Object.hasOwn(variables, arg.name) || isRequiredArgument(arg));
  const unknown = Object.keys(variables).find((key) => !given.some(({ name }) => name === key));
  if (unknown !== undefined)
    throw LysError.at(
      'arguments',
      `has ${unknown.slice(0, 100)}, and an export of ${webservice.name} takes ${args.map(({ name }) => name).join(', ') || 'none'}`,
    );
  const listed = (show: (arg: GraphQLArgument) => string): string =>
    given.length > 0 ? `(${given.map(show).join(', ')})` : '';
  const call = webservice.name + listed(({ name }) => `${name}: $${name}`);
  const fields = selectionOf(columns.map(({ path }) => path));
  return `query${listed(({ name, type }) => `$${name}: ${String(type)}`)} { rows: ${call} { edges { node { ${fields} } } } }`;
}
