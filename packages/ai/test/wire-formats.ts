// What each provider's documentation says that it takes and gives. A request is read into one neutral form.
const pieces = (text = '') => text.match(/\s*\S+|\s+/g) ?? [];
const halves = (text) => [text.slice(0, text.length >> 1), text.slice(text.length >> 1)];
const textOf = (content) =>
  typeof content === 'string' ? content : (content ?? []).map((part) => part.text ?? '').join('');
const data = (event) => `data: ${JSON.stringify(event)}\n\n`;

function chatCompletions(isMistral) {
  const head = { id: 'cmpl-1', created: 1, model: 'a-model' };
  const usage = { prompt_tokens: 100, completion_tokens: 10, total_tokens: 110 };
  const finish = ({ calls, cutOff, reason }) =>
    reason ?? (cutOff ? 'length' : calls.length > 0 ? 'tool_calls' : 'stop');
  const asCall = ({ id, name, input, signature }, index) => ({
    id,
    index,
    ...(signature && { extra_content: { google: { thought_signature: signature } } }),
    type: 'function',
    function: { name, arguments: input },
  });
  const chunk = (delta, finish_reason = null, more = {}) =>
    data({
      ...head,
      object: 'chat.completion.chunk',
      choices: [{ index: 0, delta, finish_reason }],
      ...more,
    });
  return {
    path: '/v1/chat/completions',
    keyOf: (headers) => headers.authorization?.replace('Bearer ', ''),
    callId: (serial) => (isMistral ? `Ab${String(serial).padStart(7, '0')}` : `call_${serial}`),
    acceptsId: (id) => (isMistral ? /^[a-zA-Z\d]{9}$/ : /^.{1,40}$/).test(id),
    error: (message) =>
      isMistral
        ? { object: 'error', message, type: 'error', param: null, code: null }
        : { error: { message, type: 'error', param: null, code: null } },
    read: ({ messages, tools = [] }) => ({
      system: messages.filter(({ role }) => role === 'system').map(({ content }) => textOf(content)),
      tools: tools.map(({ function: { name, description, parameters } }) => ({
        name,
        description,
        schema: parameters,
      })),
      messages: messages
        .filter(({ role }) => role !== 'system')
        .map(({ role, content, tool_calls, tool_call_id }) => ({
          role,
          text: textOf(content),
          calls: (tool_calls ?? []).map(({ id, function: call }) => ({
            id,
            name: call.name,
            input: JSON.parse(call.arguments),
          })),
          answers: tool_call_id,
        })),
    }),
    whole: (answer) => ({
      ...head,
      object: 'chat.completion',
      usage,
      choices: [
        {
          index: 0,
          finish_reason: finish(answer),
          message: {
            role: 'assistant',
            content: answer.inBlocks
              ? pieces(answer.text).map((text) => ({ type: 'text', text }))
              : (answer.text ?? null),
            reasoning_content: answer.thought,
            tool_calls: answer.calls.length > 0 ? answer.calls.map(asCall) : null,
          },
        },
      ],
    }),
    stream: (answer, body) => ({
      start: [chunk({ role: 'assistant', content: '', reasoning_content: answer.thought })],
      text: pieces(answer.text).map((text) =>
        chunk({ content: answer.inBlocks ? [{ type: 'text', text }] : text }),
      ),
      end: [
        ...answer.calls.flatMap((call, index) =>
          isMistral
            ? chunk({ tool_calls: [asCall(call, index)] })
            : [
                chunk({ tool_calls: [asCall({ ...call, input: '' }, index)] }),
                ...halves(call.input).map((part) =>
                  chunk({ tool_calls: [{ index, function: { arguments: part } }] }),
                ),
              ],
        ),
        chunk({}, finish(answer), isMistral ? { usage } : {}),
        ...(body.stream_options?.include_usage ? [data({ ...head, choices: [], usage })] : []),
        'data: [DONE]\n\n',
      ],
    }),
  };
}

function messagesApi() {
  const head = { id: 'msg_1', type: 'message', role: 'assistant', model: 'a-model', stop_sequence: null };
  const stop = ({ calls, cutOff }) => (cutOff ? 'max_tokens' : calls.length > 0 ? 'tool_use' : 'end_turn');
  const event = (type, fields = {}) => `event: ${type}\n${data({ type, ...fields })}`;
  return {
    path: '/v1/messages',
    keyOf: (headers) => headers['anthropic-version'] && headers['x-api-key'],
    callId: (serial) => `toolu_01${serial}`,
    acceptsId: (id) => /^[\w-]+$/.test(id),
    error: (message) => ({ type: 'error', error: { type: 'api_error', message } }),
    read: ({ system = [], messages, tools = [] }) => ({
      system: system.map(({ text }) => text),
      tools: tools.map(({ name, description, input_schema }) => ({
        name,
        description,
        schema: input_schema,
      })),
      messages: messages.flatMap(({ role, content }) => {
        const of = (kind) => content.filter(({ type }) => type === kind);
        const results = of('tool_result').map((block) => ({
          role: 'tool',
          text: textOf(block.content),
          calls: [],
          answers: block.tool_use_id,
        }));
        const calls = of('tool_use').map(({ id, name, input }) => ({ id, name, input }));
        return results.length === content.length
          ? results
          : [...results, { role, text: textOf(of('text')), calls }];
      }),
    }),
    whole: (answer) => ({
      ...head,
      stop_reason: stop(answer),
      usage: { input_tokens: 100, output_tokens: 10 },
      content: [
        ...(answer.signature ? [{ type: 'thinking', thinking: '', signature: answer.signature }] : []),
        ...(answer.inBlocks ? pieces(answer.text) : answer.text ? [answer.text] : []).map((text) => ({
          type: 'text',
          text,
        })),
        ...answer.calls.map(({ id, name, input }) => ({
          type: 'tool_use',
          id,
          name,
          input: JSON.parse(input),
        })),
      ],
    }),
    stream: (answer) => ({
      start: [
        event('message_start', {
          message: {
            ...head,
            content: [],
            stop_reason: null,
            usage: { input_tokens: 100, output_tokens: 1 },
          },
        }),
        ...(answer.signature
          ? [
              event('content_block_start', { index: 9, content_block: { type: 'thinking', thinking: '' } }),
              event('content_block_delta', {
                index: 9,
                delta: { type: 'signature_delta', signature: answer.signature },
              }),
              event('content_block_stop', { index: 9 }),
            ]
          : []),
        event('content_block_start', { index: 0, content_block: { type: 'text', text: '' } }),
        event('ping'),
      ],
      text: pieces(answer.text).map((text) =>
        event('content_block_delta', { index: 0, delta: { type: 'text_delta', text } }),
      ),
      end: [
        event('content_block_stop', { index: 0 }),
        ...answer.calls.flatMap(({ id, name, input }, at) => [
          event('content_block_start', {
            index: at + 1,
            content_block: { type: 'tool_use', id, name, input: {} },
          }),
          ...halves(input).map((partial_json) =>
            event('content_block_delta', {
              index: at + 1,
              delta: { type: 'input_json_delta', partial_json },
            }),
          ),
          event('content_block_stop', { index: at + 1 }),
        ]),
        event('message_delta', {
          delta: { stop_reason: stop(answer), stop_sequence: null },
          usage: { output_tokens: 10 },
        }),
        event('message_stop'),
      ],
    }),
  };
}

export const FORMATS = {
  mistral: chatCompletions(true),
  anthropic: messagesApi(),
  'openai-compatible': chatCompletions(false),
};
export const PROVIDERS = Object.keys(FORMATS);
