// Rate limits for work that goes through whole cycles.
import type { Instant } from '@estafet/shared/time/types';
import type { Plan } from './plan.ts';

/** Going through this many workloads and triggers earns a millisecond of rest, so it takes a few hundredths of the time. */
const COST_PER_MS_OF_REST = 40;
const BURST_MS = 250;

export function costOf({ plan }: { plan: Plan }): number {
  return plan.slotCount + plan.table.workloads.length;
}

export function restMs(cost: number): number {
  return cost / COST_PER_MS_OF_REST;
}

/** Lets a little work be done at once, and makes more of it wait, so that it is then done together. */
export class Pace {
  #since = 0;
  #until = 0;
  /** For a simulation, in which hours take no time. */
  leastRestMs = 0;

  /** Undefined if the work may be done now. A rest that seems to begin later is from before the clock was set back. */
  restsUntil(now: Instant): Instant | undefined {
    return now >= this.#since && this.#until - now > BURST_MS ? Math.ceil(this.#until) : undefined;
  }

  spend(cost: number, now: Instant): void {
    this.#until = (now < this.#since ? now : Math.max(now, this.#until)) + Math.max(restMs(cost), this.leastRestMs);
    this.#since = now;
  }
}
