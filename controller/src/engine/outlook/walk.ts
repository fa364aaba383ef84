// Works out a value for each workload from those of others, across cycles, and only for those that are needed.
// Chains can be 100,000 long, so it keeps a stack of its own. Each workload is tried twice at most.
import { ensure } from '../state/lookup.ts';
import type { Cycle, Work } from '../state/state.ts';

const [UNTOUCHED, BEGUN, KNOWN] = [0, 1, 2];

export class Walk {
  /** How many workloads and triggers it has gone through. */
  cost = 0;
  readonly #workOut: (work: Work) => void;
  readonly #stages = new Map<Cycle, Uint8Array>();
  #missing: Work[] = [];

  /** `workOut` asks `knows` before it reads another workload's value. It is called again if one was missing. */
  constructor(workOut: (work: Work) => void) {
    this.#workOut = workOut;
  }

  /** False on the second try too, if the two workloads are in a loop. */
  knows(work: Work): boolean {
    const stage = this.#stagesOf(work.cycle)[work.index];
    this.cost++;
    if (stage === UNTOUCHED) this.#missing.push(work);
    return stage === KNOWN;
  }

  /** The present try will be repeated, so its result does not matter. */
  get isLacking(): boolean {
    return this.#missing.length > 0;
  }

  visit(first: Work): void {
    const stack = [first];
    for (let work = stack.pop(); work; work = stack.pop()) {
      const stages = this.#stagesOf(work.cycle);
      if (stages[work.index] === KNOWN) continue;
      stages[work.index] = BEGUN;
      this.cost++;
      this.#workOut(work);
      if (!this.isLacking) {
        stages[work.index] = KNOWN;
        continue;
      }
      stack.push(work);
      for (const missing of this.#missing) stack.push(missing);
      this.#missing = [];
    }
  }

  #stagesOf(cycle: Cycle): Uint8Array {
    return this.#stages.get(cycle) ?? ensure(this.#stages, cycle, () => new Uint8Array(cycle.works.length));
  }
}
