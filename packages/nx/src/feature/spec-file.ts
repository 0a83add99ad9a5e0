import { type Feature, inputOf } from './feature.js';

const CALLERS = {
  organization: { author: 'asOwner', stranger: 'asOwner', title: 'are hidden from another client' },
  owner: { author: 'asUser', stranger: 'asUser', title: 'are hidden from another user' },
  shared: {
    author: 'asSuperUser',
    stranger: 'asUser',
    title: 'are read by any user, who may not change them',
  },
};

export function spec({ name, access, columns, parents, links, softDelete, versioned }: Feature): string {
  const { pascal, camel, plural } = name;
  const { author, stranger, title } = CALLERS[access];
  const values = (index: 0 | 1): string =>
    `{ ${columns.map((column) => `${column.name.camel}: ${column.type.samples[index]}`).join(', ')} }`;
  // A parent of the same entity would be in its list.
  const parentIds = [...parents, ...links]
    .filter(({ entity }) => entity !== pascal)
    .map((field) => {
      const id = `toGlobalId('${field.entity}Node', ${field.entity === 'User' ? 'author.userId' : `(await app.seed(author, ${field.entity})).id`})`;
      return `, ${inputOf(field)}: ${field.many ? `[${id}]` : id}`;
    });
  const restoring = `
  it('come back from the trash', async () => {
    await author.get(DELETE, { id });
    await author.get('mutation ($id: ID!) { restore${pascal}(id: $id) { id } }', { id });
    expect(await author.nodes(LIST)).toEqual([{ id }]);
  });
`;
  const staleEdit = `
  it('refuse an edit of a stale version', async () => {
    const inputs = { ...CHANGES, version: 1 };
    expect(await author.code(UPDATE, { id, inputs })).toBe('OK');
    expect(await author.code(UPDATE, { id, inputs })).toBe('CONFLICT');
  });
`;
  const refusal = access === 'shared' ? 'PERMISSION_DENIED' : 'NOT_FOUND';
  return `const FIELDS = '${['id', ...columns.map((column) => column.name.camel)].join(' ')}';
const GET = \`query ($id: ID!) { ${camel}(id: $id) { \${FIELDS} } }\`;
const LIST = '{ all${plural.pascal} { edges { node { id } } } }';
const CREATE = \`mutation ($inputs: Create${pascal}Input!) { create${pascal}(inputs: $inputs) { \${FIELDS} } }\`;
const UPDATE = \`mutation ($id: ID!, $inputs: Update${pascal}Input!) { update${pascal}(id: $id, inputs: $inputs) { \${FIELDS} } }\`;
const DELETE = 'mutation ($id: ID!) { delete${pascal}(id: $id) { succeed } }';

const VALUES = ${values(0)};
const CHANGES = ${values(1)};

describe('${plural.label}', () => {
  let app: TestApp;
  let author: TestUser;
  let id: string;

  beforeEach(async () => {
    app = await TestApp.start({ imports: [AppModule] });
    author = await app.${author}();
    const inputs = ${parentIds.length > 0 ? `{ ...VALUES${parentIds.join('')} }` : 'VALUES'};
    ({ id } = await author.get<{ id: string }>(CREATE, { inputs }));
  });

  afterEach(() => app.close());

  it('are created, listed, changed and deleted', async () => {
    expect(await author.get(GET, { id })).toEqual({ id, ...VALUES });
    expect(await author.nodes(LIST)).toEqual([{ id }]);
    expect(await author.get(UPDATE, { id, inputs: CHANGES })).toEqual({ id, ...CHANGES });

    await author.get(DELETE, { id });
    expect(await author.code(GET, { id })).toBe('NOT_FOUND');
  });
${softDelete ? restoring : ''}${versioned ? staleEdit : ''}
  it('${title}', async () => {
    const stranger = await app.${stranger}();
    expect(await stranger.nodes(LIST)).toEqual([${access === 'shared' ? '{ id }' : ''}]);
    expect(await stranger.code(UPDATE, { id, inputs: CHANGES })).toBe('${refusal}');
    expect(await stranger.code(DELETE, { id })).toBe('${refusal}');
  });
});`;
}
