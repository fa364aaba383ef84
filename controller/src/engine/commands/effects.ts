import { ENGINE_LIMITS } from '@estafet/shared/limits';
import type { WorkloadStatus } from '../state/cycle-records.ts';
import type { Fact } from '../state/facts.ts';
import { cycleOf, findWork } from '../state/lookup.ts';
import type { State, Work } from '../state/state.ts';
import type { Effect } from './command.ts';

/** Watches the facts of an order, to tell the operator which statuses it has changed. */
export class Effects {
  readonly #state: State;
  readonly #before = new Map<Work, WorkloadStatus>();
  /** By cycle and name. A new definition makes held and bypassed workloads wait, until their flags are read again. */
  readonly #beforeRedefinition = new Map<string, Map<string, WorkloadStatus>>();

  constructor(state: State) {
    this.#state = state;
  }

  /** Before the fact is applied. */
  note(fact: Fact): void {
    if (fact.type === 'cycle-redefined') {
      const { works } = cycleOf(this.#state, fact.cycle);
      this.#beforeRedefinition.set(fact.cycle, new Map(works.map(({ record }) => [record.name, record.status])));
    }
    if (!('cycle' in fact && 'workload' in fact) || this.#before.size >= ENGINE_LIMITS.effects) return;
    const cycle = this.#state.cycles.get(fact.cycle);
    const work = cycle && findWork(cycle, fact.workload);
    if (!work || this.#before.has(work)) return;
    this.#before.set(work, this.#beforeRedefinition.get(fact.cycle)?.get(work.record.name) ?? work.record.status);
  }

  list(): Effect[] {
    return [...this.#before].flatMap(([{ cycle, record }, from]) => {
      const { table, date, id } = cycle.head;
      return from === record.status ? [] : { table, date, cycle: id, workload: record.name, from, to: record.status };
    });
  }
}
