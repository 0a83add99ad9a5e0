import { json } from 'node:stream/consumers';
import { serveOnLoopback } from '@lys/test-support';
import { FORMATS } from './wire-formats.js';

export const KEY = 'sk-not-a-real-key-0123456789';

/** Asks for a tool. Arguments that are text are sent as they are. */
export const calling = (name, args = {}, more = {}) => ({ calls: [[name, args]], ...more });

/**
 * Stands in for a provider, and answers from a script. A step is a text, or `{ text, calls, cutOff, inBlocks }`;
 * `{ status, message }` fails, `wait` holds the answer (or a stream after its first word), and `breaks` ends a stream there.
 */
export class ModelServer {
  requests = [];
  url = '';
  /** One model's own rule: given a request's body, it says what is wrong. */
  demand;
  #script = [];
  #serial = 0;

  constructor(readonly provider) {}

  static async start(provider = 'openai-compatible') {
    const server = new ModelServer(provider);
    server.url = await serveOnLoopback((request, response) => void server.#answer(request, response));
    return server;
  }

  options(more = {}) {
    return { provider: this.provider, model: 'a-model', apiKey: KEY, baseUrl: `${this.url}/v1`, ...more };
  }

  will(...steps) {
    [this.#script, this.requests] = [steps, []];
  }

  get last() {
    return this.requests.at(-1);
  }

  /** The results of tools in the last request. */
  get results() {
    return this.last.messages.filter(({ role }) => role === 'tool').map(({ text }) => JSON.parse(text));
  }

  async #answer(request, response) {
    const format = FORMATS[this.provider];
    const send = (status, value, headers = {}) =>
      response
        .writeHead(status, { 'content-type': 'application/json', ...headers })
        .end(JSON.stringify(value));
    if (request.url !== format.path) return send(404, format.error('Not found'));
    if (format.keyOf(request.headers) !== KEY) return send(401, format.error('No such key'));

    const body = await json(request);
    const seen = { ...format.read(body), body, left: false };
    this.requests.push(seen);
    response.once('close', () => (seen.left = !response.writableFinished));
    const fault = faultOf(seen, format) ?? this.demand?.(body);
    if (fault) return send(400, format.error(fault));

    let step = this.#script.shift() ?? { status: 500, message: 'The script has ended.' };
    if (typeof step === 'function') step = await step(seen);
    if (typeof step === 'string') step = { text: step };
    if (step.status) return send(step.status, format.error(step.message ?? 'It failed.'), step.headers);
    const calls = (step.calls ?? []).map(([name, args]) => ({
      id: format.callId(++this.#serial),
      name,
      signature: step.signature,
      input: typeof args === 'string' ? args : JSON.stringify(args),
    }));
    if (!body.stream) {
      await step.wait;
      return send(200, format.whole({ ...step, calls }));
    }

    const { start, text, end } = format.stream({ ...step, calls }, body);
    response
      .writeHead(200, { 'content-type': 'text/event-stream' })
      .write([...start, ...text.slice(0, 1)].join(''));
    await step.wait;
    if (step.breaks === 'rudely') response.destroy();
    else response.end(step.breaks ? '' : [...text.slice(1), ...end].join(''));
  }
}

/** The strictest of the providers' rules for a history. */
function faultOf({ messages, system, tools }, { acceptsId }) {
  if (tools.length > 128)
    return "Invalid 'tools': array too long. Expected an array with maximum length 128.";
  if (/\\p\{/.test(JSON.stringify(tools)))
    return "Invalid schema for function: the pattern is not a 'regex'.";
  if (system.length > 1) return 'Only one system message is read.';
  const ids = messages.flatMap(({ calls }) => calls.map(({ id }) => id));
  if (new Set(ids).size < ids.length || !ids.every(acceptsId)) return `Bad ids of tool calls: ${ids}`;
  let expected = 'user';
  const open = [];
  for (const { role, text, calls, answers } of messages) {
    if (role !== expected) return `Expected the role ${expected}, and got ${role}.`;
    if (role === 'tool' && open.shift() !== answers) return 'A result answers no call.';
    if (!text.trim() && calls.length === 0) return 'A message is empty.';
    if (calls.some(({ name, input }) => !/^[\w-]{1,64}$/.test(name) || typeof input !== 'object'))
      return 'A call is malformed.';
    open.push(...calls.map(({ id }) => id));
    expected = open.length > 0 ? 'tool' : role === 'assistant' ? 'user' : 'assistant';
  }
  return expected === 'assistant' ? undefined : 'The last message leaves nothing to answer.';
}
