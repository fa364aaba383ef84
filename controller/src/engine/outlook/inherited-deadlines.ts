// A workload that another cycle waits for inherits that cycle's deadlines, and so do its own predecessors.
// An earlier latest start moves a job up the queue. So a deadline counts only in tables that its loader may change,
// and so does what a limited user has altered or added.
import type { Instant } from '@estafet/shared/time/types';
import type { JobTrigger } from '../../table/definition.ts';
import { Closures } from '../state/closures.ts';
import { leadMs } from '../state/durations.ts';
import { isLikely, ownLatestStartOf } from '../state/latest-starts.ts';
import { ensure, tableOf, workAt } from '../state/lookup.ts';
import { mayHear } from '../state/reach.ts';
import type { Cycle, Inherited, State, Work } from '../state/state.ts';
import { buildCycle, recordOf } from '../state/tracking.ts';
import { Links } from './links.ts';
import { Walk } from './walk.ts';

const TIGHTENING = ['deadline', 'after', 'add'];

/** It holds while the state does not change. */
export class Inheritance {
  readonly #state: State;
  readonly #links: Links;
  readonly #closures: Closures;
  readonly #found = new Map<Cycle, Map<number, Inherited>>();
  readonly #reaches = new Map<Cycle, string[][]>();
  readonly #unchanged = new Map<Cycle, Cycle>();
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
      for (const offer of this.#offersOf(follower, trigger))
        if (countsIn(state, offer, cycle.head.table)) offers.push(earlierBy(offer, leadMs(table, work, trigger)));
    }
    if (offers.length === 0 || this.#walk.isLacking) return;
    const best = offers.reduce((a, b) => (b.latestStart < a.latestStart ? b : a));
    const clear = this.#closures.lastClearStart(work, best.latestStart);
    ensure(this.#found, cycle, () => new Map()).set(index, { ...best, latestStart: clear });
  }

  /** Where a limited user has changed its cycle, what the table itself says is offered too, as that may count in more tables. */
  #offersOf(follower: Work, trigger: JobTrigger): Inherited[] {
    const { cycle, index } = follower;
    const reaches = ensure(this.#reaches, cycle, () => reachesIn(cycle));
    const own = { latestStart: ownLatestStartOf(this.#state, follower), from: originOf(cycle), reaches };
    const passed = this.#known(follower);
    const offers = passed ? [own, { ...passed, reaches: [...passed.reaches, ...reaches] }] : [own];
    const written =
      reaches.length > 0 ? ensure(this.#unchanged, cycle, () => unchanged(cycle)).works[index] : undefined;
    if (written?.workload.after.some((group) => group.includes(trigger)))
      offers.push({ ...own, latestStart: ownLatestStartOf(this.#state, written), reaches: [] });
    return offers.filter(({ latestStart }) => latestStart < Infinity);
  }
}

/** Of the changes that can make a latest start earlier. */
function reachesIn({ head: { changes = [] } }: Cycle): string[][] {
  const reaches = changes.flatMap(({ key, reach }) => (reach && TIGHTENING.includes(key) ? [reach] : []));
  return [...new Map(reaches.map((reach) => [reach.join(), reach])).values()];
}

/** Added workloads come last, so the others have the same places in it. */
function unchanged(cycle: Cycle): Cycle {
  return Object.assign(buildCycle({ ...recordOf(cycle), changes: undefined }, cycle.plan), { coming: cycle.coming });
}

function countsIn(state: State, { from, reaches }: Inherited, table: string): boolean {
  const { record } = tableOf(state, from.table);
  return mayHear(record, table) && reaches.every((reach) => mayHear({ name: record.name, reach }, table));
}

function originOf({ head: { table, date, id }, coming }: Cycle): Inherited['from'] {
  return { table, date, cycle: coming ? undefined : id };
}

function earlierBy(inherited: Inherited, ms: number): Inherited {
  return { ...inherited, latestStart: inherited.latestStart - ms };
}
