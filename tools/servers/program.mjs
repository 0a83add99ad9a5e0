import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';

const running = new Set();

export function killAll() {
  return Promise.all([...running].map((program) => program.stop('SIGKILL')));
}

export async function until(what, holds, seconds = 60) {
  const deadline = performance.now() + seconds * 1000;
  while (!(await holds())) {
    if (performance.now() > deadline) throw new Error(`Waited ${seconds} seconds for ${what}.`);
    await sleep(100);
  }
}

/** A process of this run. An end that nobody asked for is a crash. */
export class Program {
  crashes = [];
  #child;
  #ended;
  #output = '';

  /** `descendants` gives the ids of the processes that it has started. */
  constructor(name, command, { isReady, descendants = () => [], ...options }) {
    Object.assign(this, { name, command, isReady, descendants, options });
  }

  async start() {
    this.#output = '';
    const child = (this.#child = spawn(this.command[0], this.command.slice(1), this.options));
    let saidReady = false;
    const hear = (chunk) => {
      // Under load, a flood of later lines could push that one out of what is kept.
      saidReady ||= this.isReady(this.#output + chunk);
      this.#output = (this.#output + chunk).slice(-3000);
    };
    for (const stream of [child.stdout, child.stderr]) stream.on('data', hear);
    running.add(this);
    this.#ended = once(child, 'close').then(() => {
      if (running.delete(this)) this.crashes.push(`${this.name} stopped by itself:\n${this.#output}`);
    });
    await until(this.name, () => {
      if (!running.has(this)) throw new Error(this.crashes.at(-1));
      return saidReady;
    });
  }

  signal(signal) {
    if (!running.has(this)) return;
    for (const id of [this.#child.pid, ...this.descendants(this.#child.pid)]) {
      try {
        process.kill(id, signal);
      } catch {
        // It has ended meanwhile.
      }
    }
  }

  stop(signal) {
    this.signal(signal);
    running.delete(this);
    return this.#ended;
  }

  /** Leaves it to the program to end what it has started. */
  shutDown(signal) {
    running.delete(this);
    this.#child.kill(signal);
    return this.#ended;
  }

  async restart(signal, downSeconds = 0) {
    await this.stop(signal);
    await sleep(downSeconds * 1000);
    await this.start();
  }

  async freeze(seconds) {
    this.signal('SIGSTOP');
    await sleep(seconds * 1000);
    this.signal('SIGCONT');
  }
}
