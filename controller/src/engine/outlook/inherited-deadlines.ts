// A workload that another cycle waits for inherits that cycle's deadlines, and so do its own predecessors.
// An earlier latest start moves a job up the queue. So a deadline counts only in tables that its loader may change.
import type { Instant } from '@estafet/shared/time/types';
import { Closures } from '../state/closures.ts';
import { leadMs } from '../state/durations.ts';
import { isLikely, ownLatestStartOf } from '../state/latest-starts.ts';
import { ensure, tableOf, workAt } from '../state/lookup.ts';
import { mayHear } from '../state/reach.ts';
import type { Cycle, Inherited, State, Work } from '../state/state.ts';
import { Links } from './links.ts';
import { Walk } from './walk.ts';

/** It holds while the state does not change. */
export class Inheritance {
  readonly #state: State;
  readonly #links: Links;
  readonly #closures: Closures;
  readonly #found = new Map<Cycle, Map<number, Inherited>>();
  readonly #walk = new Walk((work) => this.#workOut(work));

  constructor(state: State, now: Instant) {
    this.#state = state;
    this.#links = new Links(state, now);
    this.#closures = new Closures(state);
  }

  get cost(): number {
    return this.#walk.cost;
  }

  /** By workload index. */
  of(cycle: Cycle): Map<number, Inherited> | undefined {
    if (this.#links.followersOf(cycle).size === 0) return undefined;
    for (const index of cycle.plan.order.toReversed()) this.#walk.visit(workAt(cycle, index));
    return this.#found.get(cycle);
  }

  #known(work: Work): Inherited | undefined {
    return this.#walk.knows(work) ? this.#found.get(work.cycle)?.get(work.index) : undefined;
  }

  #workOut(work: Work): void {
    const state = this.#state;
    const { cycle, index, record } = work;
    const followers = this.#links.followersOf(cycle);
    if (followers.size === 0 || record.status === 'avoided') return;
    const table = tableOf(state, cycle.head.table);
    const offers: Inherited[] = [];
    for (const { target, trigger } of cycle.plan.edgesFrom(index)) {
      const inherited = isLikely(trigger) ? this.#known(workAt(cycle, target)) : undefined;
      if (inherited) offers.push(earlierBy(inherited, leadMs(table, work, trigger)));
    }
    for (const { work: follower, trigger } of followers.get(index) ?? []) {
      if (!isLikely(trigger)) continue;
      const own = { latestStart: ownLatestStartOf(state, follower), from: originOf(follower.cycle) };
      for (const offer of [own, this.#known(follower)]) {
        if (offer && offer.latestStart < Infinity && mayHear(tableOf(state, offer.from.table).record, cycle.head.table))
          offers.push(earlierBy(offer, leadMs(table, work, trigger)));
      }
    }
    if (offers.length === 0 || this.#walk.isLacking) return;
    const { latestStart, from } = offers.reduce((a, b) => (b.latestStart < a.latestStart ? b : a));
    const clear = this.#closures.lastClearStart(work, latestStart);
    ensure(this.#found, cycle, () => new Map()).set(index, { latestStart: clear, from });
  }
}

function originOf({ head: { table, date, id }, coming }: Cycle): Inherited['from'] {
  return { table, date, cycle: coming ? undefined : id };
}

function earlierBy({ latestStart, from }: Inherited, ms: number): Inherited {
  return { latestStart: latestStart - ms, from };
}
