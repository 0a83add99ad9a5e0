import type { Connection as Wire, Submittable } from 'pg';
import type { Result, Statement } from './dialect.js';
import { type Parser, textOf } from './postgres-values.js';

const BIGINT = 20;

/** What a connection remembers of a statement. */
export interface Prepared {
  /** Empty for one that is parsed anew each time. */
  readonly name: string;
  isParsed: boolean;
  /** Known after its first run. */
  columns?: readonly { readonly name: string; readonly type: number; readonly parse: Parser }[];
}

/**
 * One round trip, through pg's interface for cursors and the like. Unlike pg's own query, it asks for the
 * columns once, takes a `BEGIN` along, and runs one text with any number of sets of values.
 */
export class PostgresExchange implements Submittable {
  /** One for each command that ran after the openings. */
  readonly results: Promise<Result[]>;
  #resolve!: (results: Result[]) => void;
  #reject!: (error: unknown) => void;
  readonly #completed: Result[] = [];
  #rows: unknown[][] = [];
  #wire: Wire | undefined;
  readonly #onParsed = (): void =>
    void (--this.#parsesToCome === 0 && (this.prepared.isParsed = !!this.prepared.name));
  #parsesToCome = 0;
  #openingsToCome: number;
  readonly #values: ((string | null)[] | undefined)[];
  #parserFault: { error: unknown } | undefined;

  constructor(
    private readonly statements: readonly Statement[],
    private readonly prepared: Prepared,
    /** Statements to run first, such as `BEGIN`. Their results are dropped. */
    private readonly openings: readonly string[],
    private readonly parserFor: (type: number) => Parser,
  ) {
    // Here a bad value is the caller's error. In `submit` it would leave the connection hanging.
    this.#openingsToCome = openings.length;
    this.#values = statements.map(({ values }) => values?.map(textOf));
    this.results = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
  }

  submit(wire: Wire): void {
    const { prepared, openings } = this;
    const { text } = this.statements[0] as Statement;
    if (!this.#values[0]) return wire.query([...openings, text].join('; '));

    wire.stream.cork();
    for (const opening of openings) {
      wire.parse({ name: '', text: opening, types: [] }, false);
      wire.bind({}, false);
      wire.execute({}, false);
    }
    if (!prepared.isParsed) {
      // The server keeps a statement that it has parsed, even if running it then fails.
      this.#parsesToCome = openings.length + 1;
      this.#wire = wire.on('parseComplete', this.#onParsed);
      wire.parse({ name: prepared.name, text, types: [] }, false);
    }
    // Behind a pooler, a migration could change what `*` stands for with no error.
    let describes = !prepared.columns || text.includes('*');
    for (const values of this.#values) {
      wire.bind({ statement: prepared.name, values }, false);
      if (describes) wire.describe({ type: 'P' }, false);
      describes = false;
      wire.execute({}, false);
    }
    wire.sync();
    wire.stream.uncork();
  }

  handleRowDescription({ fields }: { fields: { name: string; dataTypeID: number }[] }): void {
    if (this.#openingsToCome > 0) return;
    this.prepared.columns = fields.map(({ name, dataTypeID }) => ({
      name,
      type: dataTypeID,
      parse: this.parserFor(dataTypeID),
    }));
  }

  handleDataRow({ fields }: { fields: unknown[] }): void {
    if (this.#openingsToCome > 0) return;
    const { columns = [] } = this.prepared;
    try {
      for (let index = 0; index < fields.length; index++)
        if (fields[index] !== null) fields[index] = columns[index]?.parse(fields[index] as string);
    } catch (error) {
      this.#parserFault ??= { error };
    }
    this.#rows.push(fields);
  }

  handleCommandComplete({ text }: { text: string }): void {
    if (this.#openingsToCome-- > 0) return;
    const { columns = [] } = this.prepared;
    this.#completed.push({
      rows: this.#rows,
      columnNames: () => columns.map(({ name }) => name),
      converters: () => columns.map(({ type }) => (type === BIGINT ? Number : undefined)),
      matched: parseInt(text.slice(text.lastIndexOf(' ') + 1), 10) || 0,
    });
    this.#rows = [];
  }

  handleReadyForQuery(): void {
    this.#wire?.off('parseComplete', this.#onParsed);
    if (this.#parserFault) return this.#reject(this.#parserFault.error);
    this.prepared.columns ??= [];
    this.#resolve(this.#completed);
  }

  handleError(error: unknown): void {
    this.#wire?.off('parseComplete', this.#onParsed);
    this.#reject(error);
  }

  handleEmptyQuery(): void {}

  handleCopyData(): void {}

  handleCopyInResponse(wire: Wire & { sendCopyFail(reason: string): void }): void {
    wire.sendCopyFail('COPY FROM STDIN is not supported.');
  }
}
