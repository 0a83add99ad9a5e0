import { createHash } from 'node:crypto';
import type { DatabaseSettings } from '../../../config/database-settings.js';
import { quoteWith } from '../tokens.js';
import { type Connection, errorCode, type Result, type Statement } from './dialect.js';
import { cancelStatement, openClient, type OpenClient } from './postgres-client.js';
import { PostgresExchange, type Prepared } from './postgres-exchange.js';
import { type Parser, parserFor } from './postgres-values.js';
import { Watchdog } from './watchdog.js';

// The server keeps a prepared statement until the connection ends, so their number is bounded.
const MAX_PREPARED = 500;
// It holds for one round trip, and unlike the planner's setting, also for a plan that is prepared already.
const ON_ONE_CORE = "SELECT set_config('max_parallel_workers', '0', true)";
const NOTHING: Result = { rows: [], columnNames: () => [], matched: 0 };
// A prepared statement is missing, or is there already: each transaction gets another session.
const SIGNS_OF_A_POOLER = ['26000', '42P05'];

/** What one connection learns for all that have the same settings. */
interface Server {
  isPooled: boolean;
  /** Goes up when a column has changed under the prepared statements, which are then prepared again. */
  generation: number;
}

const servers = new WeakMap<DatabaseSettings, Server>();

/** Whether a statement failed only because of how it had been prepared. */
export function isStale(error: unknown): boolean {
  const { routine } = (error ?? {}) as { routine?: string };
  return SIGNS_OF_A_POOLER.includes(errorCode(error)) || routine === 'RevalidateCachedQuery';
}

export async function connectToPostgres(settings: DatabaseSettings): Promise<Connection> {
  const server = servers.get(settings) ?? { isPooled: !settings.preparedStatements, generation: 0 };
  servers.set(settings, server);
  let connection: PostgresConnection | undefined = undefined;
  const client = await openClient(settings, () => connection && (connection.broken = true));
  connection = new PostgresConnection(client, settings, server);
  try {
    await connection.setUp();
    return connection;
  } catch (error) {
    await connection.close();
    throw error;
  }
}

class PostgresConnection implements Connection {
  readonly system = 'postgresql';
  broken = false;
  readonly #watchdog: Watchdog;
  readonly #known = new Map<string, Prepared>();
  readonly #variables: readonly (readonly [name: string, value: string])[];
  #generation = 0;
  /** The BEGIN that has not been sent yet. */
  #begin: string | undefined;
  #inTransaction = false;

  constructor(
    private readonly client: OpenClient,
    private readonly settings: DatabaseSettings,
    private readonly server: Server,
  ) {
    this.#watchdog = new Watchdog(settings.statementTimeoutSeconds, () => client.connection.stream.destroy());
    this.#variables = variablesOf(settings);
  }

  get isPooled(): boolean {
    return this.server.isPooled;
  }

  async setUp(): Promise<void> {
    if (this.isPooled) return;
    // A pooler makes up the id by which a statement is cancelled. A session's setting would reach its other clients.
    const isDirect = this.settings.keepsSession ? 'true' : `pg_backend_pid() = ${this.client.processID}`;
    const { rows } = await this.run({ text: `${this.#setting(false)} WHERE ${isDirect}`, standsAlone: true });
    if (rows.length === 0) this.server.isPooled = true;
  }

  async run(statement: Statement): Promise<Result> {
    return (await this.runAll([statement])).at(-1) ?? NOTHING;
  }

  async runAll(statements: readonly Statement[]): Promise<Result[]> {
    const [begin, isFirst] = [this.#begin, !this.#inTransaction];
    const prepared = this.#preparedFor(statements[0] as Statement);
    try {
      return await this.#exchange(statements, prepared);
    } catch (error) {
      if (!prepared.name || !isStale(error)) throw error;
      if (SIGNS_OF_A_POOLER.includes(errorCode(error))) this.server.isPooled = true;
      else if (this.#generation === this.server.generation) this.server.generation += 1;
      // Later in a transaction, what came before is lost with it.
      if (!isFirst) throw error;
      if (begin) await this.run({ text: 'ROLLBACK' });
      this.#begin = begin;
      return this.#exchange(statements, this.#preparedFor(statements[0] as Statement));
    }
  }

  sendWithNext(text: string): void {
    this.#begin = text;
  }

  async limitTime(limited: boolean): Promise<void> {
    this.#watchdog.enabled = limited;
    if (!limited) await this.run({ text: 'SET LOCAL statement_timeout = 0' });
  }

  cancel(): void {
    this.broken = true;
    void cancelStatement(this.client);
  }

  async listen(channel: string, onMessage: (text: string) => void): Promise<void> {
    this.client
      .removeAllListeners('notification')
      .on('notification', ({ payload = '' }) => onMessage(payload));
    await this.run({ text: `LISTEN ${channel}` });
  }

  close(): Promise<void> {
    return this.#watchdog.watch(this.client.end()).finally(() => this.#watchdog.stop());
  }

  #exchange(statements: readonly Statement[], prepared: Prepared): Promise<Result[]> {
    const first = statements[0] as Statement;
    const usual = this.#openingsFor(first);
    const openings = first.keepsToOneCore ? [...usual, ON_ONE_CORE] : usual;
    const exchange = new PostgresExchange(statements, prepared, openings, this.#parserOf);
    this.#inTransaction = (this.#inTransaction || !!this.#begin) && !/^(COMMIT|ROLLBACK)$/.test(first.text);
    this.#begin = undefined;
    return this.#watchdog.watch(this.client.query(exchange).results);
  }

  /** Behind a pooler, the variables are set anew for each transaction, in the same round trip. */
  #openingsFor({ standsAlone }: Statement): readonly string[] {
    const begin = this.#begin;
    if (!this.isPooled || this.#inTransaction) return begin ? [begin] : [];
    // After a SELECT, a transaction could no longer choose its isolation level.
    if (begin)
      return [begin, ...this.#variables.map(([name, value]) => `SET LOCAL ${name} = ${literal(value)}`)];
    return standsAlone ? [] : [this.#setting(true)];
  }

  #setting(isLocal: boolean): string {
    const calls = this.#variables.map(
      ([name, value]) =>
        `set_config('${name}', ${literal(name === 'search_path' ? quoteWith('"', value) : value)}, ${isLocal})`,
    );
    return `SELECT ${calls.join(', ')}`;
  }

  #preparedFor({ text, values, isAdHoc }: Statement): Prepared {
    const { generation, isPooled } = this.server;
    if (this.#generation !== generation) this.#known.clear();
    this.#generation = generation;
    if (!values || isPooled) return { name: '', isParsed: false };
    let prepared = this.#known.get(text);
    if (!prepared && !isAdHoc && this.#known.size < MAX_PREPARED) {
      const name = `lys_${generation}_${createHash('sha256').update(text).digest('hex').slice(0, 32)}`;
      this.#known.set(text, (prepared = { name, isParsed: false }));
    }
    return prepared ?? { name: '', isParsed: false };
  }

  readonly #parserOf = (type: number): Parser =>
    parserFor(type) ?? (this.client.getTypeParser(type) as Parser);
}

const literal = (text: string): string => quoteWith("'", text);

function variablesOf({ statementTimeoutSeconds: seconds, schema }: DatabaseSettings): [string, string][] {
  return Object.entries({
    // A policy's sub-queries look dear to the planner, which then compiles for longer than the statement runs.
    jit: 'off',
    DateStyle: 'ISO',
    ...(seconds > 0 && { statement_timeout: String(Math.ceil(seconds * 1000)) }),
    ...(schema && { search_path: schema }),
  });
}
