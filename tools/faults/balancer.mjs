import { setTimeout as sleep } from 'node:timers/promises';

const HANG_SECONDS = 15;
const PASSING = ['SERVICE_UNAVAILABLE', 'CONTENTION'];

/** Sends requests to the instances in turn, and never twice, so that every failure shows. */
export class Balancer {
  ports = [];
  #turn = 0;

  constructor(ledger) {
    this.ledger = ledger;
  }

  add(port) {
    this.ports.push(port);
  }

  /** Requests that are on their way get a moment to arrive, and none to end. */
  remove(port) {
    this.ports = this.ports.filter((each) => each !== port);
    return sleep(20);
  }

  /** The status and the text, or undefined if the connection failed. */
  async send(path, init, port = this.ports[this.#turn++ % this.ports.length]) {
    const started = performance.now();
    try {
      const response = await fetch(`http://127.0.0.1:${port}${path}`, {
        ...init,
        signal: AbortSignal.timeout(HANG_SECONDS * 1000),
      });
      return { status: response.status, text: await response.text() };
    } catch (error) {
      if (error.name === 'TimeoutError') this.ledger.breach(`A request hung for ${HANG_SECONDS} seconds.`);
      return undefined;
    } finally {
      this.ledger.longestMs = Math.max(this.ledger.longestMs, performance.now() - started);
    }
  }

  /** `{ value }` or `{ code }`. Undefined if a fault has left the outcome unknown. */
  async ask({ token }, query, variables, { port, expected = [] } = {}) {
    const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
    const response = await this.send(
      '/graphql',
      { method: 'POST', headers, body: JSON.stringify({ query, variables }) },
      port,
    );
    const { data, errors } = response?.status === 200 ? JSON.parse(response.text) : {};
    const code = errors?.[0].message;
    const isAnswer = code ? expected.includes(code) : !!data;
    this.ledger.counts[isAnswer ? 'answered' : 'refused']++;
    if (isAnswer) return code ? { code } : { value: Object.values(data)[0] };
    this.ledger.lastRefusal = `${query} gave ${response?.text ?? 'no answer'}`;
    if (response && !PASSING.includes(code))
      this.ledger.breach(`${query} gave ${response.status} ${response.text}`);
    await sleep(50);
    return undefined;
  }
}
