// Which steps are sure to have ended before which others begin, and which pairs touch one file with no such order.
import { posix } from 'node:path';
import type { StepSpec } from '@estafet/protocol/jobs';
import { isPattern, matchesPattern, sameName } from '@estafet/shared/names';
import { ensure } from '../engine/state/lookup.ts';
import { isInside, Plan } from '../engine/state/plan.ts';
import { declaresOutput } from '../table/checks/fetches.ts';
import type { TableDefinition, Trigger, Workload } from '../table/definition.ts';
import { foldGroup, neededOf } from '../table/quorum.ts';

export interface Access {
  workload: number;
  /** From 0. */
  step: number;
  path: string;
  writes: boolean;
  /** It reads by way of `fetch`, before its first step. */
  isFetch?: boolean;
}

/** Two steps of different jobs that touch one file, of which at least the first writes. */
export type Conflict = [writer: Access, other: Access];

export function stepsOf({ body }: Workload): StepSpec[] {
  return body.kind === 'steps' ? body.steps : [];
}

export function conflictsIn({ workloads }: TableDefinition): Conflict[] {
  return [...conflictsByPath(workloads), ...conflictsByFetch(workloads)];
}

/** A fetch names its job, so no other job's file of the same name has to do with it. */
function conflictsByFetch(workloads: Workload[]): Conflict[] {
  const sources = new Map(workloads.map((workload, index) => [workload.name, { index, steps: stepsOf(workload) }]));
  return workloads.flatMap(({ fetch = [] }, reader) =>
    fetch.flatMap(({ job, file: path }) => {
      const { index = -1, steps = [] } = sources.get(job) ?? {};
      const fetching: Access = { workload: reader, step: 0, path, writes: false, isFetch: true };
      return steps.flatMap((spec, step): Conflict[] =>
        declaresOutput(spec, path) ? [[{ workload: index, step, path, writes: true }, fetching]] : [],
      );
    }),
  );
}

/** Systems are not told apart: the same path on two hosts may be one shared file. */
function conflictsByPath(workloads: Workload[]): Conflict[] {
  const accesses = workloads.flatMap((workload, index) =>
    stepsOf(workload).flatMap(({ inputs = [], outputs = [] }, step) =>
      [...inputs, ...outputs].map((path, at): Access => ({
        ...{ workload: index, step, writes: at >= inputs.length },
        path: posix.isAbsolute(path) ? posix.normalize(path) : posix.join(workload.dir ?? '.', path),
      })),
    ),
  );
  const byPath = new Map<string, Access[]>();
  for (const access of accesses) byPath.set(access.path, [...(byPath.get(access.path) ?? []), access]);
  const patterns = accesses.filter(({ path }) => isPattern(path));
  return accesses
    .filter(({ writes }) => writes)
    .flatMap((writer) => {
      const near = isPattern(writer.path)
        ? accesses.filter(({ path }) => matchesPattern(writer.path, path) || matchesPattern(path, writer.path))
        : [...(byPath.get(writer.path) ?? []), ...patterns.filter(({ path }) => matchesPattern(path, writer.path))];
      return near.filter(({ workload }) => workload !== writer.workload).map((other): Conflict => [writer, other]);
    });
}

/** For some jobs, how many of their steps are sure to have ended. */
type Progress = Map<number, number>;

export class Precedence {
  readonly #plan: Plan;
  readonly #watched: Set<number>;
  readonly #atStart: Progress[] = [];

  /** Only the jobs in these conflicts are kept track of. */
  constructor(table: TableDefinition, conflicts: Conflict[]) {
    this.#plan = new Plan(table, 0);
    this.#watched = new Set(conflicts.flat().map(({ workload }) => workload));
    for (const index of this.#plan.order) {
      const { after = [], quorums } = table.workloads[index] ?? {};
      const sure = after.map((triggers, group) =>
        foldGroup(
          quorums?.[group],
          triggers.map((trigger) => this.#whenMet(trigger)),
          sureOf,
        ),
      );
      this.#atStart[index] = sure.reduce(most, new Map<number, number>());
    }
  }

  isOrdered([a, b]: Conflict): boolean {
    const precedes = (first: Access, second: Access): boolean =>
      (this.#atStart[second.workload]?.get(first.workload) ?? 0) > first.step;
    return precedes(a, b) || precedes(b, a);
  }

  #whenMet(trigger: Trigger): Progress {
    const index = isInside(trigger) ? this.#plan.indexOf(trigger.job) : -1;
    const source = this.#plan.table.workloads[index];
    if (!source || trigger.kind !== 'job') return new Map();
    // A job that is avoided meets an optional trigger at once, without waiting for its own.
    const progress = new Map(trigger.optional && source.when ? [] : this.#atStart[index]);
    const { on, step } = trigger;
    const ended = step === undefined ? Infinity : stepsOf(source).findIndex(({ name }) => sameName(name, step)) + 1;
    return this.#watched.has(index) && !on ? progress.set(index, ended) : progress;
  }
}

/** What is sure whichever of the parts make up the quorum: the best of the worst that could. */
function sureOf(parts: Progress[], atLeast: number | undefined): Progress {
  if (parts.length === 1 && parts[0]) return parts[0];
  const byJob = new Map<number, number[]>();
  for (const part of parts) for (const [job, steps] of part) ensure(byJob, job, () => []).push(steps);
  const spare = parts.length - neededOf(atLeast, parts.length);
  return new Map(
    [...byJob].flatMap(([job, all]) => {
      const steps = all.sort((a, b) => (a === b ? 0 : b - a))[spare];
      return steps === undefined ? [] : [[job, steps] as const];
    }),
  );
}

function most(into: Progress, other: Progress): Progress {
  for (const [job, steps] of other) into.set(job, Math.max(steps, into.get(job) ?? 0));
  return into;
}
