import { calling, ModelServer } from './model-server.js';
import { member, openAnswer, startNotes } from './notes.js';

const answersIn = ({ messages }) => messages.filter(({ role }) => role === 'assistant');
const DEEPSEEK = (body) =>
  answersIn(body).some((answer) => answer.tool_calls && answer.reasoning_content === undefined)
    ? 'The `reasoning_content` in the thinking mode must be passed back to the API.'
    : undefined;
const GEMINI = (body) =>
  answersIn(body).some(({ tool_calls: calls }) => calls && !calls[0].extra_content?.google.thought_signature)
    ? 'Function call is missing a thought_signature in functionCall parts.'
    : undefined;
const GROQ = (body) =>
  answersIn(body).some((answer) => 'reasoning_content' in answer)
    ? "property 'reasoning_content' is unsupported"
    : undefined;

async function start(demand, ai = {}) {
  const model = Object.assign(await ModelServer.start(), { demand });
  return { model, ann: member(await startNotes({ models: { default: model.options() }, ...ai })) };
}

describe('a tool', () => {
  it('is shown without a pattern that providers cannot read, and is still held to it', async () => {
    const properties = {
      name: { type: 'string', pattern: '^\\p{L}+$' },
      code: { type: 'string', pattern: '^(?=.*\\d).{8,}$' },
      pattern: { type: 'string', pattern: '^\\d+$' },
    };
    const { model, ann } = await start(undefined, {
      frontendActions: { greet: { description: 'Greets.', parameters: { type: 'object', properties } } },
    });
    model.will(calling('greet', { name: 'R2' }), calling('greet', { name: 'Zoë' }), 'Done');
    expect((await ann.ask()).frontendActions).toEqual([{ type: 'greet', params: { name: 'Zoë' } }]);
    expect(model.results[0].error).toBe('INVALID_INPUT');
    expect(model.last.tools.at(-1).schema.properties).toEqual({
      name: { type: 'string' },
      code: { type: 'string' },
      pattern: properties.pattern,
    });
  });

  it('is found and called among 300, with the same checks', async () => {
    const parameters = { type: 'object', properties: { times: { type: 'integer' } } };
    const frontendActions = Object.fromEntries(
      Array.from({ length: 300 }, (_, n) => [`act${n}`, { description: `Does ${n}.`, parameters }]),
    );
    const { model, ann } = await start(undefined, { frontendActions });
    const through = (name, args) => ['lys-call-tool', { name, arguments: args }];
    const calls = [
      through('act299', { times: 2 }),
      through('act299', { times: 'x' }),
      through('noTool'),
      through('createNote', { inputs: { text: 'milk' } }),
    ];
    model.will(calling('lys-describe-tools', { names: ['act299'] }), { calls }, 'Done');
    const answer = await ann.ask();

    const { tools } = model.last;
    expect([
      ...tools.slice(0, -2).map(({ name }) => name),
      ...tools.at(-2).schema.properties.names.items.enum,
    ]).toEqual(expect.arrayContaining([...Object.keys(frontendActions), 'allNotes']));
    expect(model.results.slice(0, 4)).toMatchObject([
      [{ description: 'Does 299.', inputSchema: parameters }],
      {},
      { error: 'INVALID_INPUT' },
      { error: 'UNKNOWN_WEBSERVICE' },
    ]);
    expect(answer).toMatchObject({
      frontendActions: [{ type: 'act299', params: { times: 2 } }],
      pendingActions: [{ tool: 'createNote' }],
    });
    expect(answer.toolResults.map(({ tool }) => tool)).toContain('act299');
    expect(await ann.notes()).toEqual([]);
  });
});

describe('thoughts', () => {
  it.each([
    ['whole', async (ann) => (await ann.ask()).conversationId],
    ['streamed', async (ann) => (await (await openAnswer(ann, { message: 'Hi' })).ended)[0].conversationId],
  ])('of a %s turn that called tools go back to DeepSeek with each later message', async (_how, ask) => {
    const { model, ann } = await start(DEEPSEEK);
    model.will(calling('allNotes', {}, { thought: 'Look.' }), { text: 'None.', thought: 'Empty.' }, 'Bye.');
    await ann.ask('Thanks', { conversationId: await ask(ann) });
    expect(model.requests).toHaveLength(3);
    expect(answersIn(model.last.body).map((answer) => answer.reasoning_content)).toEqual(['Look.', 'Empty.']);
  });

  it('are left out for a model that refuses them', async () => {
    const { model, ann } = await start(GROQ);
    model.will(calling('allNotes', {}, { thought: 'Look.' }), 'None.');
    expect((await ann.ask()).content).toBe('None.');
  });
});

describe("after a fallback, another model's call", () => {
  it.each([
    [
      'gemini-3-pro',
      GEMINI,
      1,
      {
        tool_calls: [
          { extra_content: { google: { thought_signature: 'skip_thought_signature_validator' } } },
        ],
      },
    ],
    ['a-gateway-alias', GEMINI, 2, { tool_calls: [{ extra_content: expect.anything() }] }],
    ['deepseek-reasoner', DEEPSEEK, 2, { reasoning_content: '' }],
  ])('is given to %s as it demands', async (name, demand, requests, sent) => {
    const [first, second] = [
      await ModelServer.start('anthropic'),
      Object.assign(await ModelServer.start(), { demand }),
    ];
    const ann = member(
      await startNotes({ models: { default: [first.options(), second.options({ model: name })] } }),
    );
    first.will(calling('allNotes'), { status: 529 });
    second.will('Done');
    expect([(await ann.ask()).content, second.requests.length]).toEqual(['Done', requests]);
    expect(answersIn(second.last.body)).toMatchObject([sent]);
  });
});
