// One version of a table, indexed so that an event leads straight to the triggers that name it.
// It never changes, and all cycles of that version share it.
import { fold } from '@estafet/shared/names';
import type { JobTrigger, TableDefinition, Trigger, ValueRead } from '../../table/definition.ts';
import { listenerKey } from './trigger-keys.ts';
import { ensure } from './lookup.ts';

/** A trigger in its place. Groups and slots are numbered through the whole table. */
export interface Edge<Kind extends Trigger = Trigger> {
  target: number;
  group: number;
  slot: number;
  trigger: Kind;
}

/** The key under which the triggers on a job as a whole stand beside those on its steps. */
const WHOLE_JOB = '';

/** What the leader can work out ahead of a load, so that the load itself is short. It is not stored. */
export interface Prepared {
  plan: Plan;
  /** The definition, as the journal is to have it. */
  text: string;
}

const WORKLOADS_PER_TURN = 1000;

export function isInside(trigger: Trigger): trigger is JobTrigger & { table?: undefined } {
  return trigger.kind === 'job' && trigger.table === undefined;
}

export class Plan {
  readonly table: TableDefinition;
  readonly version: number;
  /** For each workload, the triggers of the same cycle that name it, by folded step name. */
  readonly inside: (Map<string, Edge<JobTrigger>[]> | undefined)[];
  /** Triggers on other cycles, by folded table name and then by folded job name. */
  readonly foreign = new Map<string, Map<string, Edge<JobTrigger>[]>>();
  /** Triggers on events and conditions, by listener key. */
  readonly listening = new Map<string, Edge[]>();
  /** The workloads that read values: by folded table name, which is '' for their own cycle, and then by folded job name. */
  readonly readers = new Map<string, Map<string, number[]>>();
  /** The folded names of the conditions that its workloads set. */
  readonly sets = new Set<string>();
  readonly groupSizes: number[] = [];
  readonly hasDeadlines: boolean;
  readonly #firstSlots: number[] = [];
  readonly #firstGroups: number[] = [];
  readonly #indexes = new Map<string, number>();
  #slotCount = 0;
  #order: number[] | undefined;

  /** With `indexed` below their number, the triggers of the remaining workloads are left for `inTurns`. */
  constructor(table: TableDefinition, version: number, indexed = table.workloads.length) {
    this.table = table;
    this.version = version;
    this.inside = table.workloads.map(() => undefined);
    this.hasDeadlines = table.deadline !== undefined || table.workloads.some((workload) => workload.deadline);
    // Names mostly come as they were defined, and those are found without folding.
    table.workloads.forEach(({ name }, index) => this.#indexes.set(fold(name), index).set(name, index));
    this.#index(0, indexed);
  }

  /** The same plan, with pauses in which the leader can see to its agents. */
  static async inTurns(table: TableDefinition, version: number, pause: () => Promise<void>): Promise<Plan> {
    const plan = new Plan(table, version, WORKLOADS_PER_TURN);
    for (let from = WORKLOADS_PER_TURN; from < table.workloads.length; from += WORKLOADS_PER_TURN) {
      await pause();
      plan.#index(from, from + WORKLOADS_PER_TURN);
    }
    return plan;
  }

  get slotCount(): number {
    return this.#slotCount;
  }

  #index(from: number, to: number): void {
    this.table.workloads.slice(from, to).forEach(({ after, sets = [], reads }, offset) => {
      const target = from + offset;
      this.#firstSlots.push(this.#slotCount);
      this.#firstGroups.push(this.groupSizes.length);
      for (const triggers of after) {
        const group = this.groupSizes.push(triggers.length) - 1;
        for (const trigger of triggers)
          this.#edgesLike(trigger).push({ target, group, slot: this.#slotCount++, trigger });
      }
      for (const read of reads ?? []) this.#indexRead(target, read);
      for (const name of sets) this.sets.add(fold(name));
    });
  }

  /** -1 for a name that it does not have. */
  indexOf(name: string): number {
    return this.#indexes.get(name) ?? this.#indexes.get(fold(name)) ?? -1;
  }

  /** The workload's own triggers, group by group. */
  groupsOf(target: number): Edge[][] {
    const firstGroup = this.#firstGroups[target] ?? 0;
    let slot = this.#firstSlots[target] ?? 0;
    return (this.table.workloads[target]?.after ?? []).map((triggers, offset) =>
      triggers.map((trigger) => ({ target, group: firstGroup + offset, slot: slot++, trigger })),
    );
  }

  /** Every trigger of the same cycle that names the workload. */
  edgesFrom(index: number): Edge<JobTrigger>[] {
    return ([] as Edge<JobTrigger>[]).concat(...(this.inside[index]?.values() ?? []));
  }

  /** Predecessors before successors. Those in or behind a loop, which `any` allows, come last in table order. */
  get order(): readonly number[] {
    return (this.#order ??= this.#sort());
  }

  #sort(): number[] {
    // Not `flat`, which is slow: the first status call after a load waits for this.
    const awaited = this.table.workloads.map(({ after }) => {
      let count = 0;
      for (const triggers of after) for (const trigger of triggers) if (isInside(trigger)) count++;
      return count;
    });
    const order = awaited.flatMap((count, index) => (count === 0 ? [index] : []));
    for (const index of order) {
      for (const { target } of this.edgesFrom(index)) {
        if ((awaited[target] = (awaited[target] ?? 0) - 1) === 0) order.push(target);
      }
    }
    return order.concat(awaited.flatMap((count, index) => (count > 0 ? [index] : [])));
  }

  #indexRead(target: number, { table = '', job }: ValueRead): void {
    const byJob = ensure(this.readers, fold(table), () => new Map<string, number[]>());
    ensure(byJob, fold(job), () => []).push(target);
    // Its cycles watch that table, whether or not they have a trigger on it.
    if (table !== '') ensure(this.foreign, fold(table), () => new Map<string, Edge<JobTrigger>[]>());
  }

  #edgesLike(trigger: Trigger): Edge[] {
    if (trigger.kind !== 'job') return ensure(this.listening, listenerKey(trigger), () => []);
    if (trigger.table !== undefined) {
      const byJob = ensure(this.foreign, fold(trigger.table), () => new Map<string, Edge<JobTrigger>[]>());
      return ensure(byJob, fold(trigger.job), () => []);
    }
    const byStep = (this.inside[this.indexOf(trigger.job)] ??= new Map<string, Edge<JobTrigger>[]>());
    return ensure(byStep, trigger.step === undefined ? WHOLE_JOB : fold(trigger.step), () => []);
  }
}
