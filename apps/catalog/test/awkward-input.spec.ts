import { toGlobalId } from '@lys/core';
import { DeclaredWebservices, inputSchemaOf, Store } from '@lys/core/internal';
import { onEachDatabase } from '@lys/test-support';
import { GraphQLSchemaHost } from '@nestjs/graphql';
import fc from 'fast-check';
import { getNamedType, isInputObjectType, isLeafType } from 'graphql';
import { Candidates } from '../../../packages/testing/src/isolation/candidates.js';
import { documentOf } from '../../../packages/testing/src/isolation/document.js';
import { IsolationReport } from '../../../packages/testing/src/isolation/report.js';
import { neededFor, slotsOf, variablesOf } from '../../../packages/testing/src/isolation/slots.js';
import { Tenants } from '../../../packages/testing/src/isolation/tenants.js';
import { startDemo } from './demo.js';

const TEXTS = [
  '',
  ' ',
  '\0',
  'a\ud800',
  '\'";--\\',
  '%_*?[',
  '__proto__',
  'constructor',
  '\r\nX: y',
  '😀'.repeat(130),
  'é'.repeat(70_000),
  'İß\u202e',
  'http://[',
  '1e999',
];
const AWKWARD = {
  String: TEXTS,
  ID: [
    ...TEXTS.slice(0, 5),
    ...['', '\0', 'x'.repeat(300), '00000000-0000-0000-0000-000000000000'].flatMap((id) =>
      ['UserNode', 'RoleNode', 'LicensePlanNode'].map((type) => toGlobalId(type, id)),
    ),
  ],
  Int: [0, -1, 2 ** 31 - 1, -(2 ** 31)],
  Float: [0, -1e308, 1e308, 5e-324],
  Decimal: ['-0', '9'.repeat(40), `0.${'1'.repeat(40)}`, '.5', 1e14],
  Date: ['1000-01-01', '9999-12-31', '2028-02-29'],
  DateTime: ['0000-01-01T00:00:00Z', '+275760-09-13T00:00:00Z', '1969-12-31T23:59:59.999Z', 'never', ''],
  JSON: [
    [],
    'a\0',
    1e308,
    true,
    { 'a\0': '\ud800' },
    JSON.parse('{"__proto__":{"a":1},"constructor":1}'),
    JSON.parse(`${'['.repeat(100)}${']'.repeat(100)}`),
  ],
};
const TRIES = Number(process.env.TEST_AWKWARD_TRIES ?? 6);

onEachDatabase('every webservice', (on) => {
  it('refuses or takes awkward values, and never fails on them', async () => {
    const app = await startDemo({ on });
    const { schema } = app.get(GraphQLSchemaHost);
    const tenants = new Tenants(app, new IsolationReport(), {});
    const candidates = await Candidates.read(app, schema);
    const failures = new Set();
    let sent = 0;
    let tenant;
    let isSpent = true;

    for (const declaration of app.get(DeclaredWebservices).served.values()) {
      const { name, operation, public: isPublic, accessLevels } = declaration.webservice;
      const field = schema.getRootType(operation).getFields()[name];
      if (operation === 'subscription' || field.args.length === 0) continue;
      // A tenant takes hundreds of statements to make, so it serves until a webservice may have changed it.
      if (isSpent) tenant = await tenants.create();
      isSpent = false;
      const isForOwners = accessLevels.some((level) => /CONNECTED|OWNER|ORGANIZATION_ROLE/.test(level));
      const caller = isPublic ? app.client() : isForOwners ? tenant.owner : await app.asSuperUser();

      // Only the root's own answer matters here, and paging arguments are given like any others.
      const { query } = documentOf(operation, { ...field, type: schema.getType('Boolean') }, new Set(), '');
      const document = isLeafType(getNamedType(field.type))
        ? query
        : query.replace(/ \}$/, ' { __typename } }');
      const slots = slotsOf(
        field.args.map((arg) => [arg.name, arg]),
        inputSchemaOf(declaration, field.args),
      );
      const table = app.get(Store).models.find(declaration.node?.entity)?.name ?? '';
      const choices = slots
        .filter(({ type }) => !isInputObjectType(type))
        .flatMap((slot) =>
          [...(AWKWARD[slot.type.name] ?? []), ...(slot.options.includes(slot.key) ? [null] : [])].map(
            (value) => [slot, value],
          ),
        );
      const chosen = fc.sample(
        fc.shuffledSubarray(choices, {
          minLength: Math.min(TRIES, choices.length),
          maxLength: Math.min(TRIES, choices.length),
        }),
        { seed: on.name.length, numRuns: 1 },
      )[0];

      // The other arguments are sound, so that the awkward one gets as far as it can.
      for (const [slot, value] of chosen) {
        const sound = (other) => candidates.of(other, table)[0]?.valueFor(tenant);
        const values = neededFor(slots, [slot]).map((other) => [
          other,
          other === slot ? value : sound(other),
        ]);
        let errors;
        const statements = await app.statementsOf(async () => {
          ({ errors = [] } = await caller.send(document, variablesOf(values)));
        });
        isSpent ||= statements.some(({ text }) => !/^\s*(select|begin|rollback)\b/i.test(text));
        sent++;
        for (const { extensions } of errors.filter(({ message }) =>
          /^(INTERNAL_ERROR|GRAPHQL_)/.test(message),
        ))
          failures.add(
            `${name}(${slot.key}: ${JSON.stringify(value).slice(0, 40)}): ${extensions.detail.slice(0, 150)}`,
          );
      }
    }
    expect([...failures]).toEqual([]);
    expect(sent).toBeGreaterThan(400);
  }, 300_000);
});
