// Why workloads had to queue in a simulation. The engine can say so only while they do.
import type { Instant } from '@estafet/shared/time/types';
import { headOf } from '../engine/flow/lanes.ts';
import type { Lane, State, Ticket, Work } from '../engine/state/state.ts';
import { reasonOf } from '../views/reasons.ts';
import { stateSeen } from '../views/visible-state.ts';

/** Several can leave a lane in one decision, so it looks at more than the first. */
const LOOKED_AT = 16;

export class QueueLog {
  readonly #state: State;
  readonly #sees: (table: string | undefined) => boolean;
  readonly #reasons = new WeakMap<Work, string | null>();
  readonly #lookedAt = new WeakMap<Lane, { head?: Ticket; length: number }>();

  constructor(state: State, sees: (table: string | undefined) => boolean) {
    this.#state = state;
    this.#sees = sees;
  }

  /** After each decision. */
  note(now: Instant): void {
    let seen: State | undefined;
    for (const lane of this.#state.lanes.values()) {
      const [head, length] = [headOf(lane), Math.min(lane.tickets.length, LOOKED_AT)];
      const last = this.#lookedAt.get(lane);
      if (last && last.head === head && last.length === length) continue;
      this.#lookedAt.set(lane, { head, length });
      for (const ticket of lane.tickets.data.slice(0, LOOKED_AT)) {
        const { work } = ticket;
        if (work.ticket !== ticket || this.#reasons.has(work) || !this.#sees(work.cycle.head.table)) continue;
        this.#reasons.set(work, reasonOf((seen ??= stateSeenBy(this.#state, this.#sees)), work, now));
      }
    }
  }

  reasonOf(work: Work): string | undefined {
    return this.#reasons.get(work) ?? undefined;
  }
}

/** Whoever sees what belongs to no table sees the whole site. */
export function stateSeenBy(state: State, sees: (table: string | undefined) => boolean): State {
  return sees(undefined) ? state : stateSeen(state, sees);
}
