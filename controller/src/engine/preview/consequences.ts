// Follows a preview's facts, to tell what starts, is skipped, halts or is left waiting. A workload that lacks only a slot
// or a resource in use counts as starting, so that what other jobs do meanwhile makes no difference.
import { ticketsIn } from '../flow/lanes.ts';
import { watchersOf } from '../triggers/other-cycles.ts';
import type { Fact } from '../state/facts.ts';
import { findWork, workAt } from '../state/lookup.ts';
import type { Cycle, State, Work } from '../state/state.ts';
import { awaitsOnlyItsTurn, isLikelyToStart } from './prospects.ts';

export type Consequence =
  | { kind: 'starts' | 'skipped' | 'waits'; cycle: Cycle; work: Work }
  | { kind: 'halts'; cycle: Cycle; work?: undefined };

export class Follower {
  readonly #state: State;
  readonly #readyBefore: Set<string>;
  readonly #startingBefore: Set<string>;
  readonly #ordered = new Set<Work>();
  readonly #skipped = new Set<Work>();
  readonly #stopped = new Set<string>();

  constructor(state: State) {
    this.#state = state;
    this.#readyBefore = new Set(this.#ready().map(keyOf));
    this.#startingBefore = new Set(this.#ready().filter(awaitsOnlyItsTurn).map(keyOf));
  }

  note(fact: Fact): void {
    if (fact.type === 'cycle-halted' || fact.type === 'cycle-closed') {
      if (fact.reason !== null && this.#state.cycles.get(fact.cycle)?.head.halted !== fact.reason)
        this.#stopped.add(fact.cycle);
    }
    // A job that lacks a value is ordered only to fail.
    if (fact.type === 'run-ordered' && fact.run.given && fact.run.system === null) return;
    const isSkip = fact.type === 'workload-marked' && fact.status === 'skipped';
    if (fact.type !== 'run-ordered' && !isSkip) return;
    const cycle = this.#state.cycles.get(fact.cycle);
    const work = cycle && findWork(cycle, fact.workload);
    if (work) (isSkip ? this.#skipped : this.#ordered).add(work);
  }

  /** `subjects` are the workloads that the command has acted on. The order depends on nothing but the tables. */
  list(subjects: Set<Work>): Consequence[] {
    const newlyReady = this.#ready().filter((work) => !this.#readyBefore.has(keyOf(work)));
    const freed = [...this.#ordered, ...this.#ready().filter(awaitsOnlyItsTurn)].filter(
      (work) => !this.#startingBefore.has(keyOf(work)),
    );
    // Of a workload that was to run, the command's own answer says so. Here it counts only if it is to run yet again.
    const isPlayed = (work: Work): boolean => subjects.has(work) && work.record.declared !== undefined;
    const starting = new Set([...freed, ...newlyReady.filter(isLikelyToStart)].filter((work) => !isPlayed(work)));
    const skipped = [...this.#skipped].filter(({ record }) => record.status === 'skipped');
    const successors = [...subjects].flatMap((work) => [
      ...work.cycle.plan.edgesFrom(work.index).map(({ target }) => workAt(work.cycle, target)),
      ...watchersOf(this.#state, work),
    ]);
    const isLeft = (work: Work): boolean => ['waiting', 'held'].includes(work.record.status) && !isLikelyToStart(work);
    const waiting = new Set([...subjects, ...successors, ...newlyReady].filter(isLeft));
    const listed = (kind: 'starts' | 'skipped' | 'waits', works: Iterable<Work>): Consequence[] =>
      [...works].sort(inTableOrder).map((work) => ({ kind, cycle: work.cycle, work }));
    return [
      ...[...this.#stopped]
        .flatMap((id) => this.#state.cycles.get(id) ?? [])
        .map((cycle) => ({ kind: 'halts', cycle }) as const),
      ...listed('starts', starting),
      ...listed('skipped', skipped),
      ...listed(
        'waits',
        [...waiting].filter((work) => !(subjects.has(work) && work.record.status === 'held')),
      ),
    ];
  }

  #ready(): Work[] {
    return ticketsIn(this.#state.lanes.values()).map(({ work }) => work);
  }
}

function keyOf({ cycle, record }: Work): string {
  return `${cycle.head.id} ${record.name}`;
}

function inTableOrder(a: Work, b: Work): number {
  return a.cycle === b.cycle ? a.index - b.index : a.cycle.head.id.localeCompare(b.cycle.head.id);
}
