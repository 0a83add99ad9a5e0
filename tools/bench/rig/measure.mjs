import { setTimeout as sleep } from 'node:timers/promises';
import { median } from './median.mjs';
import { requirePeer } from './peers.mjs';
import { workloadFor } from './workloads.mjs';

const CONNECTIONS = 32;
const { Client } = requirePeer('undici');

/** Loads a server for a time, or for a number of requests. It throws at the first wrong answer. */
export async function measure(server, workload, dataset, extent) {
  const { seconds = Infinity, requests = Infinity, connections = CONNECTIONS } = extent;
  const next = await workloadFor(server, workload, dataset);
  const [before, backendsBefore] = [await server.usage(), await dataset.cpuByBackend()];
  const [times, started] = [[], performance.now()];
  let sent = 0;

  async function keepAsking() {
    const client = new Client(server.url);
    while (sent++ < requests && performance.now() - started < seconds * 1000) {
      const { token, body, isRight, notBefore = 0 } = next();
      if (notBefore > performance.now()) await sleep(notBefore - performance.now());
      const asked = performance.now();
      const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
      const response = await client.request({ method: 'POST', path: '/graphql', headers, body });
      const text = await response.body.text();
      times.push(performance.now() - asked);
      if (response.statusCode !== 200 || !isRight(text))
        throw new Error(`${server.name} answered ${workload} wrongly: ${text.slice(0, 500)}`);
    }
    await client.close();
  }
  await Promise.all(Array.from({ length: connections }, keepAsking));

  const elapsed = (performance.now() - started) / 1000;
  const [after, backends] = [await server.usage(), await dataset.cpuByBackend()];
  const databaseMicros = [...backends].reduce(
    (sum, [pid, micros]) => sum + micros - (backendsBefore.get(pid) ?? 0),
    0,
  );
  times.sort((a, b) => a - b);
  return {
    requests: times.length,
    cpuMicros: (after.cpuMicros - before.cpuMicros) / times.length,
    databaseMicros: backends.size > 0 ? databaseMicros / times.length : NaN,
    requestsPerSecond: times.length / elapsed,
    p50Ms: median(times),
    p99Ms: times[Math.floor(times.length * 0.99)],
    peakMb: after.peakMb,
    residentMb: after.residentMb,
  };
}

/** Gives each `[label, run]` a warm-up, and then a turn in each round. The figures are medians. */
export async function interleave(contenders, rounds, seconds) {
  const results = new Map(contenders.map(([label]) => [label, []]));
  for (const [, run] of contenders) await run({ seconds: 4 * seconds });
  for (let round = 0; round < rounds; round++)
    for (const [label, run] of round % 2 ? contenders.toReversed() : contenders)
      results.get(label).push(await run({ seconds }));

  const summary = (all) => {
    const of = (key) => Number(median(all.map((each) => each[key])).toFixed(key.endsWith('Ms') ? 1 : 0));
    const cpu = all.map(({ cpuMicros }) => Math.round(cpuMicros));
    const keys = ['cpuMicros', 'databaseMicros', 'requestsPerSecond', 'p50Ms', 'p99Ms', 'peakMb'];
    return {
      ...Object.fromEntries(keys.map((key) => [key, of(key)])),
      // Where the database is on another machine, it is the server's alone.
      totalMicros: of('cpuMicros') + (of('databaseMicros') || 0),
      cpuSpread: `${Math.min(...cpu)}-${Math.max(...cpu)}`,
    };
  };
  return Object.fromEntries([...results].map(([label, all]) => [label, summary(all)]));
}
