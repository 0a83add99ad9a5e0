import type { Day } from './calendar.js';
import { nextMilestone } from './passing-time.js';
import { type Standing, TRANSITIONS } from './standing.js';

export interface Circumstances {
  readonly today: Day;
  readonly graceDays: number;
  /** Where a client goes when its contract ends. */
  readonly freeVersionId: string;
}

export interface Step {
  readonly from: Standing;
  readonly to: Standing;
  /** When it took effect, which for a milestone may be before today. */
  readonly on: Day;
  readonly isMilestone: boolean;
}

/** The standings that a subscription passes through in one change. Every step is checked, and none is lost. */
export class Timeline {
  readonly steps: Step[] = [];

  constructor(
    readonly first: Standing,
    readonly circumstances: Circumstances,
  ) {}

  get now(): Standing {
    return this.steps.at(-1)?.to ?? this.first;
  }

  go(to: Standing, on: Day = this.circumstances.today, isMilestone = false): void {
    const from = this.now;
    if (from.statusId !== to.statusId && !TRANSITIONS[from.statusId].includes(to.statusId))
      throw new Error(`A subscription cannot go from ${from.statusId} to ${to.statusId}.`);
    this.steps.push({ from, to, on, isMilestone });
  }

  /** Passes each milestone up to a day. A day that is already past changes nothing. */
  advanceTo(day: Day = this.circumstances.today): void {
    for (;;) {
      const milestone = nextMilestone(this.now, this.circumstances.graceDays);
      if (!milestone || milestone.on > day) return;
      this.go(milestone.then, milestone.on, true);
    }
  }
}
