import { join } from 'node:path';
import { temporaryFolder, writeFiles } from '@lys/test-support';
import { breakingChanges, describeEntries } from './declarations.js';
import { breaksBetween, currentReports, recordedReports } from './reports.js';

describe('the public API', () => {
  let current;
  beforeAll(async () => void (current = await currentReports()));

  it('breaks nothing that is recorded', () => expect(breaksBetween(recordedReports(), current)).toEqual([]));

  it('is all recorded, as `npm run record:api` does', () => expect(current).toEqual(recordedReports()));

  it('has no `any`', () =>
    expect(Object.values(current).flatMap((text) => text.match(/^.*\bany\b.*$/gm) ?? [])).toEqual([]));
});

describe('the comparison', () => {
  const RELEASED = `
    interface Part { size: number }
    export interface Options { part: Part; label?: string; log?: { level?: number } }
    export type Mode = 'a' | 'b';
    export declare abstract class Store { private secret; abstract get(key: string): Options; }
    export declare function open(mode: Mode, options: Options): Store;
    type Some<E> = E[];
    type More<E> = Some<E> | E;
    export declare function put<E>(some: Some<E>, more: More<E>): Some<E>;
    export {};`;
  const CHANGES = [
    [true, 'export declare function', 'declare function'],
    [true, 'size: number', 'size: string'],
    [true, 'label?', 'label'],
    [true, 'label?: string', 'label?: string; colour: string'],
    [true, "'a' | 'b'", "'a'"],
    [true, 'options: Options', 'options: Options, more: number'],
    [true, 'private secret;', 'abstract set(): void;'],
    [true, 'abstract get', 'protected abstract get'],
    [true, '): Store', '): Store | undefined'],
    [true, 'more: More', 'more: Some'],
    [true, '): Some', '): More'],
    [true, 'level?: number', 'level?: number; file: string'],
    [true, 'level?: number', 'file?: string'],
    [true, 'interface Part { size: number', 'export interface Part { size: number; weight: number'],
    [false, 'level?: number', 'level?: number; file?: { path: string }'],
    [false, 'interface Part', 'export interface Part'],
    [false, 'some: Some', 'some: More'],
    [false, 'label?: string', 'label?: string; colour?: string'],
    [false, 'options: Options', 'renamed?: Options, more?: number'],
    [false, "'a' | 'b'", "'a' | 'b' | 'c'"],
    [false, 'private secret;', 'has(key: string): boolean;'],
    [false, 'export {};', 'export interface New { id: string } export {};'],
  ];

  it('tells the changes to declarations that break a program from those that do not', () => {
    const folder = temporaryFolder();
    const describeText = (text) => {
      writeFiles(folder, { 'index.d.ts': `/// <reference no-default-lib="true"/>${text}` });
      return describeEntries({ index: join(folder, 'index.d.ts') }).index;
    };
    const released = describeText(RELEASED);
    const breaks = (from, to) =>
      breakingChanges(released, describeText(RELEASED.replace(from, to))).length > 0;
    expect(CHANGES.map(([, from, to]) => [breaks(from, to), from, to])).toEqual(CHANGES);
  });

  it('finds a field that the schema has lost, and an argument that it has come to require', () => {
    const schema = (fields) => ({ 'schema.graphql': `type Query { ${fields} }` });
    expect(breaksBetween(schema('a: Int b: Int'), schema('a(c: Int!): Int'))).toHaveLength(2);
    expect(breaksBetween(schema('a: Int'), schema('a(c: Int): Int b: Int'))).toEqual([]);
  });
});
