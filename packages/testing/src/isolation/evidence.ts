import { valueIn } from '@lys/core/internal';
import type { Answer } from '../test-client.js';
import type { Statement } from '../test-app.js';
import { type HiddenField, hiddenIn, hiddenValueOf } from './sight.js';
import type { Held, Holdings } from './tenants.js';

const UUID = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/gi;
const MARKER = /zq[a-p]{10}/gi;
/** Roles are shared, and an audit trail names them. */
const ROLE_CODE = /TEST_\w+_ROLE/g;
const BASE64 = /[A-Za-z\d+/_-]{48,}={0,2}/g;

/** The UUIDs, bare or within a global id or a cursor, and the markers in a value. */
function tracesIn(value: unknown): Set<string> {
  const json = JSON.stringify(value ?? null);
  const decoded = (json.match(BASE64) ?? []).map((text) => Buffer.from(text, 'base64').toString());
  const text = [json, ...decoded].join(' ').toLowerCase();
  return new Set([...(text.match(UUID) ?? []), ...(text.match(MARKER) ?? [])]);
}

export const isMarked = (value: unknown): boolean => typeof value === 'string' && !!value.match(MARKER);

export const nameOf = ({ model }: Held): string => model.entity.name;

/** Knows hidden rows by their ids and by the markers in their text, and hidden values by their place. */
export class Secrets {
  readonly #rows = new Map<string, Held>();
  readonly #known = new Set<string>();
  #fields: readonly HiddenField[] = [];

  /** What some stored rows hide from a caller. An id or a text that a visible row holds too is no secret. */
  static of(stored: Holdings, sight: Holdings): Secrets {
    const [secrets, { rows, fields }] = [new Secrets(), hiddenIn(stored, sight)];
    secrets.learn(rows);
    for (const { row } of sight.values()) for (const trace of tracesIn(row)) secrets.#known.add(trace);
    secrets.#fields = fields;
    return secrets;
  }

  learn(holdings: Holdings): void {
    for (const [id, held] of holdings) {
      if (!held.model.parametric) this.#rows.set(id, held);
      // A reference may hold the code of a row that all share.
      const own = [...held.model.columns.values()]
        .map((column) => column.reference ?? valueIn(held.row, column))
        .filter((value) => typeof value === 'string');
      for (const marker of own.join(' ').replace(ROLE_CODE, '').match(MARKER) ?? [])
        this.#rows.set(marker.toLowerCase(), held);
    }
  }

  /** The entities of the rows that an answer shows. What was sent may come back, and shows nothing. */
  shownBy({ data, errors }: Answer, sent: unknown): string[] {
    const echoes = tracesIn(sent);
    const traces = [...tracesIn([data, errors])].filter(
      (trace) => !echoes.has(trace) && !this.#known.has(trace),
    );
    const objects = this.#fields.length > 0 ? objectsIn(data) : [];
    const fields = this.#fields.filter(
      (field) =>
        traces.includes(String(hiddenValueOf(field)).match(MARKER)?.[0] ?? '') ||
        objects.some(
          (each) =>
            (hiddenValueOf({ ...field, row: each as Held['row'] }) ?? null) !== null &&
            tracesIn(each.id).has(field.row.id),
        ),
    );
    const names = traces.flatMap((trace) => this.#rows.get(trace) ?? []).map(nameOf);
    return [...new Set([...names, ...fields.map((field) => `${nameOf(field)}.${field.property}`)])];
  }
}

function objectsIn(value: unknown): Record<string, unknown>[] {
  if (typeof value !== 'object' || value === null) return [];
  return [value as Record<string, unknown>, ...Object.values(value).flatMap(objectsIn)];
}

export function namesAnyOf(value: unknown, rows: Holdings): boolean {
  return [...tracesIn(value)].some((trace) => rows.has(trace));
}

/** Reading every table again is costly, and needless after statements that only read or lock. */
export const mayHaveWritten = (statements: readonly Statement[]): boolean =>
  statements.some(({ text }) => !/^\s*(select|begin|start transaction|commit|rollback)\b/i.test(text));

/** What has become of rows: `Invoice was deleted`, and so on. */
export function changesBetween(before: Holdings, after: Holdings): string[] {
  const changes = [...new Map([...before, ...after])].flatMap(([id, held]) => {
    const [was, is] = [before.get(id), after.get(id)].map((each) => each && JSON.stringify(each.row));
    return was === is ? [] : `${nameOf(held)} was ${!was ? 'created' : is ? 'changed' : 'deleted or taken'}`;
  });
  return [...new Set(changes)];
}

/** The columns of some rows that hold the id of one of the others. Text only repeats what was sent. */
export function referencesFrom(rows: Holdings, others: Holdings): string[] {
  return [...rows.values()].flatMap((held) =>
    [...held.model.columns.values()]
      .filter(({ type }) => type === 'uuid')
      .flatMap(({ property }) => {
        const target = [...tracesIn(held.row[property])].map((trace) => others.get(trace)).find(Boolean);
        return target ? `${nameOf(held)}.${property} holds the id of their ${nameOf(target)}` : [];
      }),
  );
}

/** An answer as text, without what differs between any two requests. */
export function gistOf({ data, errors = [] }: Answer, without: readonly string[] = []): string {
  const gist = JSON.stringify([
    data,
    errors.map(({ path, extensions }) => [path, extensions.code, extensions.detail]),
  ]);
  return without.reduce((text, each) => text.replaceAll(each, ''), gist);
}
