import { createHash } from 'node:crypto';
import { jest } from '@jest/globals';
import { ListedGrants, signIn, subscribe, eventually, TestApp } from '@lys/test-support';
import { Catch, ForbiddenException, UseFilters } from '@nestjs/common';
import { APP_GUARD, APP_INTERCEPTOR, APP_PIPE } from '@nestjs/core';
import {
  Args,
  createUnionType,
  Field,
  InputType,
  Int,
  ObjectType,
  Parent,
  registerEnumType,
  ResolveField,
  Resolver,
} from '@nestjs/graphql';
import fc from 'fast-check';
import { GraphQLError } from 'graphql';
import { map } from 'rxjs';
import { CONNECTED, Context, Ctx, Json, LysError, LysMutation, LysQuery } from '../src/index.js';
import { Shortcut } from '../src/graphql/transport/shortcut.js';

enum Mood {
  GLAD = 1,
  SAD = 2,
}
registerEnumType(Mood, { name: 'Mood' });

@ObjectType()
class Leaf {
  @Field(() => Int) n: number;
}

@ObjectType()
class Branch {
  @Field(() => Int) n: number;
}

const Either = createUnionType({
  name: 'Either',
  types: () => [Branch, Leaf],
  resolveType: async ({ n }) => (n % 7 === 6 ? 'Nothing' : n % 2 ? 'Leaf' : 'Branch'),
});

/** By its number, a field succeeds, soon or late, or goes wrong in one of the ways that it can. */
function outcome(n, value) {
  const ways = [
    () => null,
    () => new LysError('NOT_FOUND', 'Returned.'),
    () => Promise.reject(new Error('Rejected.')),
    () => new Promise((resolve) => setImmediate(resolve, value)),
    () => {
      throw new LysError('CONFLICT', 'Thrown.');
    },
  ];
  return ways[n % 23]?.() ?? (n % 23 === 0 ? null : n % 2 ? value : Promise.resolve(value));
}

@InputType()
class EchoInput {
  @Field(() => Json, { nullable: true }) value: unknown;
}

let calls = [];
let throwings = 0;
const open = { accessLevels: [CONNECTED] };
const next = (n, step) => ({ n: (n * 31 + step) % 1009 });

@Catch(ForbiddenException)
class Consolation {
  catch = () => ({ n: 5 });
}

@Resolver(() => Branch)
class Tree {
  @LysQuery(() => Branch, open) branch(@Args('n', { type: () => Int }) n: number) {
    calls.push(n);
    return outcome(n, { n });
  }
  @LysQuery(() => Branch, { public: true, nullable: true }) maybe(
    @Args('n', { type: () => Int, defaultValue: 7 }) n: number,
  ) {
    calls.push(n);
    return outcome(n, { n });
  }
  @LysMutation(() => Branch, open) grow(@Args('n', { type: () => Int }) n: number) {
    calls.push(n);
    return outcome(n, { n });
  }
  @LysQuery(() => Branch, open) @UseFilters(Consolation) filtered() {
    throw new ForbiddenException();
  }

  @ResolveField(() => Branch) left(@Parent() { n }) {
    return outcome(n + 1, next(n, 1));
  }
  @ResolveField(() => Branch, { nullable: true }) right(@Parent() { n }) {
    return outcome(n + 2, next(n, 2));
  }
  @ResolveField(() => [Branch], { nullable: 'items' }) twigs(@Parent() { n }) {
    const items = [3, 4].map((step) => (n % 5 ? next(n, step) : null));
    return n % 11 ? items : new Set(items);
  }
  @ResolveField(() => [Branch], { nullable: 'items' }) async late() {
    await new Promise(setImmediate);
    return [Promise.reject(new LysError('NOT_FOUND', 'Late.'))];
  }
  @ResolveField(() => Int, { nullable: true }) flaky() {
    if (throwings++ === 0) throw new Error('Only the first time.');
    return 1;
  }
  @ResolveField(() => Int, { nullable: true }) teapot() {
    const http = { status: 418, headers: new Map([['x-brew', 'tea']]) };
    throw new GraphQLError('Short and stout.', { extensions: { code: 'TEAPOT', http } });
  }
  @LysQuery(() => Json, open) echo(@Args('inputs') { value }: EchoInput) {
    return value;
  }
  @ResolveField(() => Either) either(@Parent() { n }) {
    return next(n, 5);
  }
  @ResolveField(() => Mood, { nullable: true }) mood(@Parent() { n }) {
    return n % 13 ? (n % 2) + 1 : 'unknown';
  }
  @ResolveField(() => String) caller(
    @Ctx() { caller }: Context,
    @Args('prefix', { defaultValue: '' }) prefix: string,
  ) {
    return prefix + (caller.kind === 'user' ? caller.userId : caller.kind);
  }
}

const start = (graphql = {}, providers = []) =>
  TestApp.start({ lys: { environment: 'demo', graphql }, providers: [Tree, ListedGrants, ...providers] });
const USERS = ['019b0000-0000-7000-8000-000000000001', '019b0000-0000-7000-8000-000000000002'];
const callersOf = (app) => [...USERS.map((id) => signIn(app, {}, id)), app.client()];

async function post(client, body, headers = {}) {
  calls = [];
  const response = await client.fetch('/graphql', {
    method: 'POST',
    headers: { 'content-type': 'application/json', 'x-request-id': 'r', ...headers },
    body: JSON.stringify(body),
  });
  return {
    status: response.status,
    type: response.headers.get('content-type'),
    text: await response.text(),
    calls,
  };
}

const directive = fc.constantFrom('', '', '', '@skip(if: $a)', '@include(if: $b)');
const { selection } = fc.letrec((tie) => ({
  selection: fc
    .array(tie('field'), { minLength: 1, maxLength: 4 })
    .map((fields) => `{ ${fields.join(' ')} }`),
  field: fc.oneof(
    { maxDepth: 3 },
    fc
      .tuple(
        fc.constantFrom(
          'n',
          'mood',
          '__typename',
          'caller',
          'p: caller(prefix: $p)',
          'constructor: n',
          '...Shared',
          '__proto__: n',
        ),
        directive,
      )
      .map((parts) => parts.join(' ')),
    fc
      .tuple(
        fc.constantFrom('left', 'right', 'twigs', 'other: left', '... on Branch'),
        directive,
        tie('selection'),
      )
      .map((parts) => parts.join(' ')),
    tie('selection').map((inner) => `either { __typename ... on Leaf { n } ... on Branch ${inner} }`),
  ),
}));
const operation = fc
  .tuple(
    fc.boolean(),
    fc.array(fc.tuple(fc.constantFrom('branch(n: $n)', 'maybe', 'maybe(n: $n)', 'filtered'), selection), {
      minLength: 1,
      maxLength: 2,
    }),
  )
  .map(([mutates, roots]) => {
    const fields = roots
      .map(([call, inner], index) => `r${index}: ${mutates ? 'grow(n: $n)' : call} ${inner}`)
      .join(' ');
    const body = `{ ${fields} }${fields.includes('...Shared') ? ' fragment Shared on Branch { n right { n } }' : ''}`;
    const declared = ['$n: Int!', '$a: Boolean! = false', '$b: Boolean!', '$p: String! = "x"'].filter(
      (each) => body.includes(each.slice(0, 2)),
    );
    return `${mutates ? 'mutation' : 'query'} Q${declared.length > 0 ? `(${declared})` : ''} ${body}`;
  });
const request = fc.record({
  caller: fc.constantFrom(0, 0, 1, 1, 2),
  variables: fc.record({
    n: fc.oneof({ weight: 20, arbitrary: fc.nat(1000) }, fc.constantFrom('1', null, 2 ** 40)),
    a: fc.constantFrom(true, false, undefined),
    b: fc.boolean(),
    p: fc.oneof(
      fc.string(),
      fc.string({ unit: 'binary' }),
      fc.string({ unit: fc.constantFrom(...'a"\\\n\0\x7fé\u2028', '\ud800', '\udc00'), maxLength: 3 }),
    ),
  }),
  operationName: fc.constantFrom(undefined, undefined, null, 'Q', 'Q', 'Other'),
  accept: fc.constantFrom('*/*', '*/*', 'application/graphql-response+json', 'text/plain'),
});

/**
 * Errors race, in Apollo too: for their order, and for which one is blamed where several fail below a null.
 * So an error is compared whole if it stands at its own null, and by the null above it if not.
 */
function comparable({ text, ...others }) {
  const [, data] = /^\{"errors":.*\],"data":(.*)\}$/s.exec(text) ?? [];
  if (!data) return { text, ...others };
  const answer = JSON.parse(text);
  const errors = answer.errors.map((error) => {
    let depth = 0;
    for (let value = answer.data; value !== null; depth++) value = value[error.path[depth]];
    return JSON.stringify(depth === error.path?.length ? error : (error.path ?? []).slice(0, depth));
  });
  return { ...others, data, errors: [...new Set(errors)].sort() };
}

describe('the fast path', () => {
  it('gives the answer that Apollo does, and runs each webservice as often, for any operation, caller and error', async () => {
    const app = await start({ fastPath: true });
    const [fast, slow] = [callersOf(app), callersOf(await start({ fastPath: false }))];
    const shortcut = jest.spyOn(app.get(Shortcut), 'answer');
    const kinds = { data: 0, errors: 0 };
    const property = fc.asyncProperty(
      operation,
      fc.array(request, { minLength: 6, maxLength: 6 }),
      async (query, requests) => {
        for (const { caller, accept, ...rest } of requests) {
          const expected = await post(slow[caller], { query, ...rest }, { accept });
          const actual = await post(fast[caller], { query, ...rest }, { accept });
          expect(comparable(actual)).toEqual(comparable(expected));
          kinds[expected.text.startsWith('{"data"') ? 'data' : 'errors']++;
        }
      },
    );
    await fc.assert(property, { seed: 20261223, numRuns: 250 });
    expect(Math.min(kinds.data, kinds.errors)).toBeGreaterThan(200);
    expect(
      (await Promise.all(shortcut.mock.results.map(({ value }) => value))).filter(Boolean).length,
    ).toBeGreaterThan(100);
  }, 120_000);

  it("leaves no promise unheard after a failure, and takes no other operation's variable for a condition", async () => {
    const [ann] = callersOf(await start({ fastPath: true }));
    const query =
      'query A($x: Boolean!) { __typename @skip(if: $x) } query B($x: JSON) { echo(inputs: { value: $x }) }';
    const x = JSON.parse('{"list":[{"constructor":"Ferrari","__proto__":{"a":1}}]}');
    for (let time = 0; time < 3; time++) {
      expect((await post(ann, { query, operationName: 'B', variables: { x } })).text).toBe(
        `{"data":{"echo":${JSON.stringify(x)}}}\n`,
      );
      expect((await ann.send('{ branch(n: 22) { right { n } late { n } } }')).errors).toHaveLength(2);
    }
  });

  it('runs a field resolver once when it throws, and logs that', async () => {
    const app = await start({ fastPath: true });
    const [ann] = callersOf(app);
    for (let time = 1; time <= 4; time++) {
      throwings = 0;
      const { data, errors } = await ann.send('{ branch(n: 5) { n flaky } }');
      expect([data, errors, throwings]).toMatchObject([
        { branch: { n: 5, flaky: null } },
        [{ path: ['branch', 'flaky'] }],
        1,
      ]);
      expect(app.logs.filter(({ path }) => path === 'branch.flaky')).toHaveLength(time);
    }
  });

  it("answers with the status and the headers that a host's error asks for", async () => {
    for (const fastPath of [true, false]) {
      const [ann] = callersOf(await start({ fastPath }));
      for (let time = 0; time < 4; time++) {
        await ann.get('{ __typename }');
        const { status, headers, errors } = await ann.send('{ branch(n: 5) { teapot } }');
        expect([status, headers.get('x-brew'), errors[0].message]).toEqual([418, 'tea', 'TEAPOT']);
      }
    }
  });

  it("keeps a host's guards, pipes and interceptors, and shows its Apollo plugins every field of every request", async () => {
    const guard = { canActivate: (host) => !host.getArgs()[2].req.headers['x-forbid'] };
    const pipe = { transform: (value, { type }) => (type === 'body' ? value + 2 : value) };
    const interceptor = {
      intercept: (_host, handler) => handler.handle().pipe(map(({ n }) => ({ n: n * 10 }))),
    };
    const providers = [
      [APP_GUARD, guard],
      [APP_PIPE, pipe],
      [APP_INTERCEPTOR, interceptor],
    ].map(([provide, useValue]) => ({ provide, useValue }));
    const fields = [];
    const plugin = {
      requestDidStart: async () => ({
        executionDidStart: async () => ({ willResolveField: ({ info }) => void fields.push(info.fieldName) }),
      }),
    };
    for (const plugins of [[], [plugin]]) {
      const [ann] = callersOf(await start({ plugins, fastPath: true }, providers));
      for (let time = 0; time < 4; time++) expect(await ann.get('{ branch(n: 5) { n } }')).toEqual({ n: 70 });
      expect((await ann.send('{ branch(n: 5) { n } }', {}, { 'x-forbid': '1' })).errors[0].message).toBe(
        'PERMISSION_DENIED',
      );
    }
    expect(fields).toEqual([...Array(4).fill(['branch', 'n']).flat(), 'branch']);
  });
});

describe('persisted operations', () => {
  const QUERY = '{ maybe { n } }';
  const byHash = (text, query?) => ({
    query,
    extensions: {
      persistedQuery: { version: 1, sha256Hash: createHash('sha256').update(text).digest('hex') },
    },
  });
  const answers = async (client, ...bodies) => {
    const all = [];
    for (const body of bodies)
      all.push(JSON.parse((await post(client, body)).text).errors?.[0].message ?? 'OK');
    return all;
  };

  it('are sent by their hash once a client has registered them', async () => {
    const app = await start();
    expect(
      await answers(
        app.client(),
        { query: QUERY },
        { query: QUERY },
        byHash(QUERY),
        byHash(QUERY, '{ __typename }'),
        byHash(QUERY, QUERY),
        byHash(QUERY),
        byHash(QUERY),
      ),
    ).toEqual([...['OK', 'OK', 'PersistedQueryNotFound', expect.not.stringMatching('OK'), 'OK', 'OK', 'OK']]);
  });

  it('are all that a user may send when there is an allow-list, by any way in', async () => {
    const app = await start({ allowedOperations: [QUERY] });
    const [ann] = callersOf(app);
    const other = '{ maybe { n mood } }';
    expect(await app.asService().code(other)).toBe('OK');
    await post(app.asService(), byHash(other, other));
    expect(
      await answers(
        ann,
        byHash(QUERY),
        { query: '{\n  maybe { n } # mine\n}' },
        { query: other },
        byHash(other, other),
        byHash(other),
        { query: '{ "' },
      ),
    ).toEqual([
      ...[
        'OK',
        'OK',
        'OPERATION_NOT_ALLOWED',
        'OPERATION_NOT_ALLOWED',
        'PersistedQueryNotFound',
        'OPERATION_NOT_ALLOWED',
      ],
    ]);
    const headers = { 'apollo-require-preflight': '1' };
    expect(await (await ann.fetch(`/graphql?query=${other}`, { headers })).text()).toContain(
      'OPERATION_NOT_ALLOWED',
    );
    expect((await ann.fetch(`/graphql?query=${QUERY}&query=${other}`, { headers })).status).toBe(400);
    const stream = subscribe(ann, 'subscription { signals { signal } }');
    await eventually(() => expect(stream.error).toBe('OPERATION_NOT_ALLOWED'));
  });
});
