// The worst that one tenant can do within the limits of an operation. Each kind is a bounded number of loops.
import { randomUUID } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';

const aliased = (field) => `{ ${Array.from({ length: 30 }, (_, n) => `a${n}: ${field(n)}`).join(' ')} }`;
const SEARCHES = aliased((n) => `allProducts(first: 5, search: "absent ${n}") { edges { node { id } } }`);
const TOTALS = aliased(
  (n) => `allProducts(first: 0, filter: { price: { gt: "${n}" } }) { aggregates { count sum { price } } }`,
);
const REFUSALS = ['SERVICE_UNAVAILABLE', 'INVALID_CREDENTIALS_ERROR'];

/** By kind: how many loops, and one step of each, which counts what it got done. */
export const NOISES = {
  searches: [4, (client, { signal, count }) => client.ask(SEARCHES, {}, { signal }).then(() => count(30))],
  totals: [4, (client, { signal, count }) => client.ask(TOTALS, {}, { signal }).then(() => count(30))],
  imports: [4, (client, { signal, count }) => client.import(20_000, { pollMs: 500, signal, onRows: count })],
  logins: [
    600,
    (client, { count }) =>
      client.login(`${randomUUID()}@nobody.example`, 'a wrong password').catch((error) => {
        if (error.message !== 'INVALID_CREDENTIALS_ERROR') throw error;
        count(1);
      }),
  ],
};

/** Runs until `stop`, which hangs up. `rates` says how much of each kind the server has finished in a second. */
export function makeNoise(clients, noises) {
  const controller = new AbortController();
  const { signal } = controller;
  setMaxListeners(0, signal);
  const [rates, started] = [{}, performance.now()];
  const loops = Object.entries(noises).flatMap(([kind, [count, step]]) => {
    let done = (rates[kind] = 0);
    const means = {
      signal,
      count: (amount) => (rates[kind] = (1000 * (done += amount)) / (performance.now() - started)),
    };
    return Array.from({ length: count }, async (_, index) => {
      while (!signal.aborted)
        await step(clients[index % clients.length], means).catch((error) => {
          if (!signal.aborted && !REFUSALS.includes(error.message)) throw error;
          // Ten seconds on average. 600 logins then still come at many times the rate limit.
          return sleep(Math.random() * 20_000, undefined, { signal }).catch(() => undefined);
        });
    });
  });
  return { rates, stop: () => (controller.abort(), Promise.all(loops)) };
}
