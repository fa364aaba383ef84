// A backfill does not repeat a `once` step that an earlier cycle of the date has taken. Its job goes on from the step
// after the last such one, with the earlier results. Where nobody knows whether the step succeeded, a person decides.
import { didRun, stepLabel, type StepResult, type StepSpec } from '@estafet/protocol/jobs';
import { combine, isOk, lowestOk } from '@estafet/shared/conditions';
import { fold, listNames } from '@estafet/shared/names';
import type { Instant, IsoDate } from '@estafet/shared/time/types';
import type { Workload } from '../../table/definition.ts';
import type { CycleRecord, Precedent, WorkloadRecord } from '../state/cycle-records.ts';
import { doubtfulSteps } from '../state/doubts.ts';
import type { Facts } from '../state/facts.ts';
import { isLeftOut } from '../state/left-out.ts';
import { about, tableOfCycle } from '../state/lookup.ts';
import type { Cycle, State, Table, Work } from '../state/state.ts';
import { recordOf } from '../state/tracking.ts';
import { valuesOf } from '../state/values.ts';
import { isFinished, knownSteps } from '../state/verdicts.ts';

/** The cycles that a date has had, oldest first. */
export interface Past {
  records: CycleRecord[];
  /** It may have had others, which are no longer kept. */
  hasGaps: boolean;
}

export function hasOnceStep({ body }: Workload): boolean {
  return body.kind === 'steps' && body.steps.some(({ once }) => once);
}

/** Only its agent knows the steps of a member. */
export function mayHaveOnceStep(workload: Workload): boolean {
  return workload.body.kind === 'member' || hasOnceStep(workload);
}

/** Undefined until those that have left memory are read from the store. The table is then looked at again. */
export function pastOf(state: State, table: Table, date: IsoDate, purgedThrough = ''): Past | undefined {
  const { ledger } = table.record;
  const found: (CycleRecord | undefined)[] = [];
  const missing: string[] = [];
  for (const { id, endedAt } of ledger.filter((entry) => entry.date === date)) {
    const [cycle, read] = [state.cycles.get(id), table.archives?.get(id)];
    if (cycle) found.push(recordOf(cycle));
    else if (read && (!read.record || read.record.endedAt === endedAt)) found.push(read.record);
    else missing.push(id);
  }
  for (const id of missing) {
    (table.archives ??= new Map()).set(id, undefined);
    state.wanted.add(id);
  }
  if (missing.length > 0) return undefined;
  return { records: found.flatMap((each) => each ?? []), hasGaps: date <= purgedThrough || found.includes(undefined) };
}

/** Keeps it if `pastOf` has asked for it. */
export function takeArchive(state: State, id: string, record: CycleRecord | undefined): void {
  const table = tableOfCycle(state, id);
  if (!table?.archives?.has(id)) return;
  table.archives.set(id, { record });
  state.agenda.tables.add(table);
}

/** For a cycle that has only just been opened. */
export function* spareOnceSteps(cycle: Cycle, { records, hasGaps }: Past, now: Instant): Facts {
  const earlier = records.map(({ workloads }) => new Map(workloads.map((each) => [fold(each.name), each])));
  for (const work of cycle.works) {
    const { workload, record } = work;
    if (!mayHaveOnceStep(workload)) continue;
    const own = earlier.flatMap((byName) => byName.get(fold(record.name)) ?? []);
    const precedent = precedentOf(workload, own, hasGaps);
    if (!precedent) continue;
    yield { type: 'precedent-found', ...about(work), precedent };
    // Should a person have it run after all, its precedent makes the agent refuse the step.
    if (isLeftOut(work) || record.status === 'avoided') continue;
    if (workload.body.kind === 'steps') yield* goOnAfter(work, workload.body.steps, precedent, now);
  }
}

function precedentOf(workload: Workload, earlier: WorkloadRecord[], hasGaps: boolean): Precedent | undefined {
  const succeeded = new Map<string, StepResult>();
  const doubtful = new Set<string>();
  let [values, system]: [Precedent['values'], Precedent['system']] = [{}, undefined];
  for (const record of earlier) {
    const { precedent, runs } = record;
    for (const result of [...(precedent?.results ?? []), ...runs.flatMap(({ results }) => results)])
      if (didRun(result) && !result.failed) succeeded.set(fold(stepLabel(result)), result);
    for (const label of [...(precedent?.doubtful ?? []), ...unaccountedSteps(workload, record)])
      doubtful.add(fold(label));
    values = { ...values, ...precedent?.values, ...valuesOf(record) };
    system = runs.findLast((run) => run.system)?.system ?? precedent?.system ?? system;
  }
  const { body } = workload;
  const once = body.kind === 'steps' ? body.steps.filter((step) => step.once).map(({ name }) => fold(name)) : undefined;
  const unsure = [...(once && hasGaps ? once : doubtful)].filter((label) => !succeeded.has(label));
  const isSpent = (label: string): boolean => succeeded.has(label) || unsure.includes(label);
  if (once ? !once.some(isSpent) : succeeded.size + unsure.length === 0) return undefined;
  return { results: [...succeeded.values()], doubtful: unsure, values, system };
}

/** Those that a lost run may have taken, and all of a job that a person has declared done: that may have been by hand. */
function unaccountedSteps({ body }: Workload, record: WorkloadRecord): string[] {
  const written = body.kind === 'steps' ? body.steps.map(({ name }) => ({ step: name })) : [];
  const steps = knownSteps(record).length > 0 ? knownSteps(record) : written;
  const isDeclaredDone = isFinished(record) && record.declared?.outcome.failed === false;
  return (isDeclaredDone ? steps : doubtfulSteps(record.runs, steps)).map(stepLabel);
}

function* goOnAfter(work: Work, steps: StepSpec[], precedent: Precedent, now: Instant): Facts {
  const { flag } = work.record;
  const resultOf = (name: string): StepResult | undefined =>
    precedent.results.find((result) => fold(stepLabel(result)) === fold(name));
  const isInDoubt = steps.some(({ name, once }) => once && precedent.doubtful.includes(fold(name)));
  const spent = steps.findLastIndex(({ name, once }) => once && resultOf(name));
  const following = steps[spent + 1];
  if (following && spent >= 0) {
    const text = `it goes on after step ${steps[spent]?.name}`;
    const next = { by: 'reset', text, from: spent + 2, fromStep: following.name, system: precedent.system } as const;
    yield { type: 'run-requested', ...about(work), next, at: now };
  }
  if (flag) return;
  if (isInDoubt) yield { type: 'workload-flagged', ...about(work), flag: { kind: 'hold' } };
  else if (!following) {
    const { cc } = combine(steps.flatMap(({ name }) => resultOf(name) ?? []));
    const { ok } = work.workload;
    yield {
      type: 'workload-flagged',
      ...about(work),
      flag: { kind: 'bypass', cc: cc !== null && isOk(cc, ok) ? cc : lowestOk(ok) },
    };
  }
}

/** A further sentence on why the job is held or bypassed, or nothing. */
export function describeSpared({ workload: { body }, record: { precedent } }: Work): string {
  if (!precedent || body.kind !== 'steps') return '';
  const once = body.steps.filter((step) => step.once).map(({ name }) => name);
  const unsure = once.filter((name) => precedent.doubtful.includes(fold(name)));
  const [names, how] = unsure.length > 0 ? [unsure, 'may have'] : [once, 'has'];
  return ` Step ${listNames(names)} is marked "once", and ${how} succeeded in an earlier cycle of this date.`;
}
