// How the triggers of one cycle stand, counted up by quorum and by workload,
// so that a change to one trigger costs the same however many others there are.
import { judgeQuorum, neededOf, type Verdict } from '../../table/quorum.ts';
import type { Edge, Plan } from './plan.ts';

/** Beside the verdicts there are two ways to be open: for an event to come, and for a workload to run again. */
const [OPEN, MET, NEVER, EVENT, RERUN] = [0, 1, 2, 4, 5];
const VERDICTS: readonly Verdict[] = ['open', 'met', 'never', 'gone', 'open', 'open'];
const WIDTH = VERDICTS.length;

function add(counts: Int32Array, index: number, amount: number): void {
  counts[index] = (counts[index] ?? 0) + amount;
}

/** It may be met with nothing more happening in its own cycle, whatever the other tables are. */
function isEvent({ trigger }: Edge): boolean {
  return trigger.kind === 'job' ? trigger.table !== undefined : trigger.kind !== 'condition';
}

export class Tally {
  readonly #plan: Plan;
  readonly #standings: Uint8Array;
  /** For each quorum, how many of its parts stand in each way. */
  readonly #ofQuorums: Int32Array;
  /** The same for each workload's groups. At RERUN it counts triggers. */
  readonly #ofWorkloads: Int32Array;

  constructor(plan: Plan, original?: Tally) {
    this.#plan = plan;
    this.#standings = new Uint8Array(plan.slotCount);
    this.#ofQuorums = new Int32Array(plan.quorums.length * WIDTH);
    this.#ofWorkloads = new Int32Array(plan.table.workloads.length * WIDTH);
    if (original) {
      this.#standings.set(original.#standings);
      this.#ofQuorums.set(original.#ofQuorums);
      this.#ofWorkloads.set(original.#ofWorkloads);
      return;
    }
    plan.quorums.forEach(({ size }, quorum) => add(this.#ofQuorums, quorum * WIDTH + OPEN, size));
    plan.table.workloads.forEach(({ after }, index) => add(this.#ofWorkloads, index * WIDTH + OPEN, after.length));
  }

  verdict(slot: number): Verdict {
    return VERDICTS[this.#standings[slot] ?? OPEN] ?? 'open';
  }

  /** `group` is that of an edge. */
  groupVerdict(group: number): Verdict {
    return VERDICTS[this.#standingOf(group)] ?? 'open';
  }

  /** Every group of the workload is met. */
  isMet(index: number): boolean {
    return this.lacksOnlyEvents(index) && this.#count(index, EVENT) === 0;
  }

  /** One of its groups can no longer be met. */
  isDead(index: number): boolean {
    return this.#count(index, NEVER) !== 0;
  }

  /** Events and the passing of time are enough to meet its groups. */
  lacksOnlyEvents(index: number): boolean {
    return this.#count(index, OPEN) === 0 && !this.isDead(index);
  }

  /** A workload that it names is running again, or is to. */
  awaitsRerun(index: number): boolean {
    return this.#count(index, RERUN) !== 0;
  }

  isOpenForRerun(slot: number): boolean {
    return this.#standings[slot] === RERUN;
  }

  /** Returns whether that has changed `isMet`, `isDead` or `awaitsRerun` for the trigger's workload. */
  set(edge: Edge, verdict: Verdict, isRerun = false): boolean {
    const { target, slot } = edge;
    let before = this.#standings[slot] ?? OPEN;
    let after = verdict !== 'open' ? VERDICTS.indexOf(verdict) : isRerun ? RERUN : isEvent(edge) ? EVENT : OPEN;
    if (before === after) return false;
    const summary = this.#summaryOf(target);
    this.#standings[slot] = after;
    add(this.#ofWorkloads, target * WIDTH + RERUN, Number(after === RERUN) - Number(before === RERUN));
    let quorum = this.#plan.quorumOfSlot[slot] ?? -1;
    for (; quorum >= 0 && before !== after; quorum = this.#plan.quorums[quorum]?.outer ?? -1) {
      const was = this.#standingOf(quorum);
      add(this.#ofQuorums, quorum * WIDTH + before, -1);
      add(this.#ofQuorums, quorum * WIDTH + after, 1);
      [before, after] = [was, this.#standingOf(quorum)];
    }
    add(this.#ofWorkloads, target * WIDTH + before, -1);
    add(this.#ofWorkloads, target * WIDTH + after, 1);
    return summary !== this.#summaryOf(target);
  }

  #count(index: number, standing: number): number {
    return this.#ofWorkloads[index * WIDTH + standing] ?? 0;
  }

  #summaryOf(index: number): number {
    return Number(this.isMet(index)) + 2 * Number(this.isDead(index)) + 4 * Number(this.awaitsRerun(index));
  }

  #standingOf(quorum: number): number {
    const [counts, at] = [this.#ofQuorums, quorum * WIDTH];
    const atLeast = this.#plan.quorums[quorum]?.atLeast;
    const met = counts[at + MET] ?? 0;
    const never = counts[at + NEVER] ?? 0;
    const events = counts[at + EVENT] ?? 0;
    const open = events + (counts[at + OPEN] ?? 0) + (counts[at + RERUN] ?? 0);
    const verdict = judgeQuorum(atLeast, met, open, never);
    if (verdict !== 'open') return VERDICTS.indexOf(verdict);
    return met + events >= neededOf(atLeast, met + open + never) ? EVENT : OPEN;
  }
}
