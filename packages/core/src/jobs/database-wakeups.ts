import type { Connections } from '../data/sql/connections.js';
import type { Connection, Dialect } from '../data/sql/dialects/dialect.js';
import { Repeater } from '../runtime/repeater.js';
import { JOBS } from './job-table.js';
import { type Lane, laneFromText, laneToText, type Wakeups } from './lane.js';

const CHANNEL = 'lys_jobs';
const CHECK_MS = 2000;
// A notification holds 8,000 bytes, and a lane's text under 250.
const LANES_AT_ONCE = 30;

/** PostgreSQL's NOTIFY, which wakes every worker. It is sent after the commit, since it would make commits queue. */
export class DatabaseWakeups implements Wakeups {
  #listener: Connection | undefined;
  #checks: Repeater | undefined;

  constructor(
    private readonly connections: Connections,
    private readonly notify: NonNullable<Dialect['notify']>,
  ) {}

  async send(lanes: readonly Lane[]): Promise<void> {
    for (let start = 0; start < lanes.length; start += LANES_AT_ONCE) {
      const text = lanes
        .slice(start, start + LANES_AT_ONCE)
        .map(laneToText)
        .join('\n');
      await this.connections.write(this.notify(CHANNEL, text), JOBS);
    }
  }

  listen(wake: (lane: Lane) => boolean): void {
    // The sweep reports an outage.
    this.#checks = new Repeater(
      CHECK_MS,
      () => this.keepListening(wake),
      () => undefined,
    ).start(0);
  }

  async close(): Promise<void> {
    await this.#checks?.stop();
    await this.drop();
  }

  private async keepListening(wake: (lane: Lane) => boolean): Promise<void> {
    try {
      const listener = (this.#listener ??= await this.connections.connect());
      // Through a pooler, another client would get the notifications.
      if (listener.isPooled) void this.#checks?.stop();
      if (listener.isPooled) return await this.drop();
      // Listening again changes nothing, but fails on a connection that is lost, or that leads to a standby.
      await listener.listen?.(CHANNEL, (text) => {
        for (const lane of text.split('\n').map(laneFromText)) if (lane) wake(lane);
      });
    } catch {
      await this.drop();
    }
  }

  private async drop(): Promise<void> {
    const listener = this.#listener;
    this.#listener = undefined;
    await listener?.close();
  }
}
