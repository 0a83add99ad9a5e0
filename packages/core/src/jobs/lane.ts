/** The due jobs of one kind, one tenant and one priority. They start in the order of their times. */
export interface Lane {
  readonly name: string;
  readonly tenant: string;
  readonly priority: number;
}

export const laneToText = ({ name, tenant, priority }: Lane): string => `${name} ${priority} ${tenant}`;

/** Undefined for a text that another program has sent. */
export function laneFromText(text: unknown): Lane | undefined {
  const [, name, priority, tenant] = /^(\S+) (-?\d{1,3}) (.{1,120})$/.exec(String(text)) ?? [];
  return name && tenant ? { name, tenant, priority: Number(priority) } : undefined;
}

/** Wakes a worker in another process. A call may be lost, since each worker also looks for due jobs every second. */
export interface Wakeups {
  send(lanes: readonly Lane[]): Promise<void>;
  /** `wake` says whether this process has room for the job. */
  listen(wake: (lane: Lane) => boolean): void;
  close(): Promise<void>;
}
