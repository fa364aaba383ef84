// What became of each field of the source. Fields with one fate share an entry, so that 100,000 jobs stay readable.
import { invalid, type Refusal } from '@estafet/shared/errors';
import { type Finding, formatFinding } from '@estafet/shared/findings';
import { IMPORT_LIMITS } from '@estafet/shared/limits';
import { printable } from '@estafet/shared/text/printable';
import type { WrittenWorkload } from './written.ts';

export type Fidelity = 'exact' | 'approximate' | 'dropped';

export interface Origin {
  file: string;
  line: number;
}

export interface FieldFate {
  fidelity: Fidelity;
  field: string;
  note: string;
  file: string;
  lines: number[];
}

export interface Renaming extends Origin {
  kind: string;
  from: string;
  to: string;
}

export interface Hold extends Origin {
  table: string;
  workload: string;
  reasons: string[];
}

export interface ImportReport {
  version: 1;
  tables: { name: string; file: string; workloads: number; scheduled: boolean }[];
  held: Hold[];
  /** Named conditions that are waited for, and that nothing in these tables sets. */
  awaited: (Origin & { condition: string; table: string; workload: string })[];
  renamed: Renaming[];
  fields: FieldFate[];
  /** What `estafet check` warns of in the tables. */
  findings: Finding[];
}

export class Ledger {
  readonly renamed: Renaming[] = [];
  readonly holds = new Map<WrittenWorkload, string[]>();
  readonly #fates = new Map<string, FieldFate>();

  get fields(): FieldFate[] {
    return [...this.#fates.values()].map((fate) => ({
      ...fate,
      lines: [...new Set(fate.lines)].sort((a, b) => a - b),
    }));
  }

  exact(origin: Origin, field: string, note = ''): void {
    this.record('exact', origin, field, note);
  }

  approximate(origin: Origin, field: string, note: string): void {
    this.record('approximate', origin, field, note);
  }

  dropped(origin: Origin, field: string, note: string): void {
    this.record('dropped', origin, field, note);
  }

  record(fidelity: Fidelity, { file, line }: Origin, field: string, note: string): void {
    const key = `${fidelity}\0${file}\0${field}\0${note}`;
    const fate = this.#fates.get(key);
    if (fate === undefined) this.#fates.set(key, { fidelity, field, note, file, lines: [line] });
    else fate.lines.push(line);
  }

  /** For a job that would not do what it did before. It is kept, and does not start until someone has seen to it. */
  hold(workload: WrittenWorkload, reason: string): void {
    workload.flag = 'hold';
    const reasons = this.holds.get(workload) ?? [];
    if (!reasons.includes(reason)) this.holds.set(workload, [...reasons, reason]);
  }

  /** A field that is lost, and without which its job must not run. */
  lost(workload: WrittenWorkload, origin: Origin, field: string, reason: string): void {
    this.dropped(origin, field, reason);
    this.hold(workload, reason);
  }
}

export interface Mistake extends Origin {
  column?: number;
  message: string;
}

/** Ends the import before anything is written. */
export function refusalOf(...mistakes: Mistake[]): Refusal {
  const lines = mistakes
    .slice(0, IMPORT_LIMITS.findings)
    .map((mistake) => formatFinding({ column: 1, severity: 'error', code: 'bad-input', ...mistake }));
  return invalid(printable([...lines, 'Nothing was written.'].join('\n')));
}
