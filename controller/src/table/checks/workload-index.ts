import type { StepSpec } from '@estafet/protocol/jobs';
import type { Document } from '@estafet/shared/documents/document';
import type { Path } from '@estafet/shared/documents/outline';
import { didYouMean, fold } from '@estafet/shared/names';
import type { RuleEvent, TableDefinition, Trigger, Workload } from '../definition.ts';
import { WRITTEN_AT } from '../schema/groups.ts';

/** Names compared in search of hints. Without a bound, many slips in a large table would take minutes. */
const HINT_COMPARISONS = 1_000_000;

/** A table's workloads and steps by name. */
export class WorkloadIndex {
  readonly table: TableDefinition;
  /** Absent for a table that is already loaded. */
  readonly document: Document | undefined;
  /** Under the folded name, and under the name as defined: most triggers spell it so, and folding is slow. */
  readonly #numbers = new Map<string, number>();
  readonly #steps = new Map<Workload, Map<string, StepSpec>>();
  #comparisonsLeft = HINT_COMPARISONS;

  constructor(table: TableDefinition, document?: Document) {
    this.table = table;
    this.document = document;
    for (const [number, { name }] of table.workloads.entries()) {
      const folded = fold(name);
      if (!this.#numbers.has(folded)) this.#numbers.set(folded, number).set(name, number);
    }
  }

  numberOf(name: string): number | undefined {
    return this.#numbers.get(name) ?? this.#numbers.get(fold(name));
  }

  find(name: string): Workload | undefined {
    return this.table.workloads[this.numberOf(name) ?? -1];
  }

  findStep(workload: Workload, name: string): StepSpec | undefined {
    if (workload.body.kind !== 'steps') return undefined;
    let steps = this.#steps.get(workload);
    if (steps === undefined) {
      steps = new Map(workload.body.steps.map((step) => [fold(step.name), step]));
      this.#steps.set(workload, steps);
    }
    return steps.get(name) ?? steps.get(fold(name));
  }

  /** Whether all its steps are known here. A member's are not, nor are those that a mistake hides. */
  knowsSteps({ name, body }: Workload): boolean {
    if (body.kind === 'member') return false;
    if (body.kind === 'steps') return body.steps.every((step) => step.name !== '');
    return this.document?.isSound(['workloads', this.numberOf(name) ?? -1]) ?? true;
  }

  hintFor(typed: string): string {
    if (this.#comparisonsLeft <= 0) return '';
    this.#comparisonsLeft -= this.table.workloads.length;
    return didYouMean(
      typed,
      this.table.workloads.map(({ name }) => name),
    );
  }
}

/** A table that is being read. */
export type Draft = WorkloadIndex & { document: Document };

/** Fits a group of one too: a part of a path that is not in the text is passed over. */
export function triggerPath(workload: number, group: number, member: number, triggers?: Trigger[]): Path {
  const inQuorum = triggers && WRITTEN_AT.get(triggers)?.[member];
  if (inQuorum) return ['workloads', workload, 'after', group, ...inQuorum];
  return ['workloads', workload, 'after', group, 'any', member];
}

/** Visits the triggers of every workload and the event of every rule. `waiter` is how a message names their owner. */
export function eachEvent(table: TableDefinition, visit: (event: RuleEvent, path: Path, waiter: string) => void): void {
  table.workloads.forEach(({ name, after }, workload) => {
    after.forEach((triggers, group) => {
      triggers.forEach((trigger, member) => visit(trigger, triggerPath(workload, group, member, triggers), name));
    });
  });
  table.rules.forEach(({ name, on }, rule) => visit(on, ['rules', rule, 'on'], `Rule ${name}`));
}
