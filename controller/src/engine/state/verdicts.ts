// What a workload's record means: which results stand, and what they do to a trigger that names it.
import { didRun, type StepName, type StepResult } from '@estafet/protocol/jobs';
import { combine, meets, type Outcome } from '@estafet/shared/conditions';
import { sameName } from '@estafet/shared/names';
import type { JobTrigger, Workload } from '../../table/definition.ts';
import type { Run, Verdict, WorkloadRecord, WorkloadStatus } from './cycle-records.ts';

const SETTLED: ReadonlySet<WorkloadStatus> = new Set(['ok', 'skipped', 'avoided', 'bypassed', 'deleted']);
const FINISHED: ReadonlySet<WorkloadStatus> = new Set(['ok', 'failed', 'needs-fix', 'unknown']);

export function isSettled({ status, handled }: WorkloadRecord): boolean {
  return SETTLED.has(status) || (status === 'failed' && handled === true);
}

/** It has run, or has been given a result, and is not to run again. */
export function isFinished({ status }: WorkloadRecord): boolean {
  return FINISHED.has(status);
}

export function hasStarted(record: WorkloadRecord): boolean {
  return record.status === 'running' || isFinished(record);
}

/** A run that was asked for is waiting or under way. */
export function isRunningAgain({ status, next, runs }: WorkloadRecord): boolean {
  return status === 'waiting' ? next !== undefined : status === 'running' && runs.at(-1)?.restart !== undefined;
}

/** Whether a step is the one meant. A name with no procstep means every step of that procedure. */
export function isStep(name: StepName, step: string, procstep?: string): boolean {
  return sameName(name.step, step) && (procstep === undefined || sameName(name.procstep ?? '', procstep));
}

/** The steps that the job had when it last started. */
export function knownSteps(record: Pick<WorkloadRecord, 'runs'>): StepName[] {
  return record.runs.findLast((run) => run.steps)?.steps ?? [];
}

/** Until it has started, those that its table gives it, if any. */
export function expectedSteps(record: Pick<WorkloadRecord, 'runs'>, { body }: Workload): StepName[] {
  const known = knownSteps(record);
  return known.length > 0 || body.kind !== 'steps' ? known : body.steps.map(({ name }) => ({ step: name }));
}

export function jobOutcome(record: WorkloadRecord): Outcome | undefined {
  if (!isFinished(record) || record.status === 'unknown') return undefined;
  return record.declared?.outcome ?? record.runs.at(-1)?.outcome;
}

/** Each run's results replace those of the runs before it, from its first step on. So does a run that is still to come. */
export function standingResults({ runs, next }: Pick<WorkloadRecord, 'runs' | 'next'>): readonly StepResult[] {
  let standing: readonly StepResult[] = [];
  for (const { from, results, inherited = standing } of runs) {
    standing = from === 1 ? results : [...inherited.filter(({ number }) => number < from), ...results];
  }
  return next ? standing.filter(({ number }) => number < next.from) : standing;
}

/** A good result that an exception held back counts once the job has been taken further. A failure never does. */
function isMuted({ runs }: WorkloadRecord, result: StepResult): boolean {
  const mutes = (run: Run, index: number): boolean =>
    run.muted !== undefined &&
    result.number >= run.muted.from &&
    (result.failed || index === runs.length - 1) &&
    run.results.includes(result);
  return runs.some(mutes);
}

/** What a step trigger is held against: nothing until every step that it names has ended and one of them has run. */
export function stepOutcome(record: WorkloadRecord, step: string, procstep?: string): Outcome | undefined {
  const standing = standingResults(record);
  const results = standing.filter((result) => isStep(result, step, procstep));
  const count =
    results[0]?.procstep === undefined ? 1 : knownSteps(record).filter((name) => isStep(name, step, procstep)).length;
  const counts = results.length >= count && !results.some((result) => isMuted(record, result));
  if (record.declared) {
    const troubleAt = standing.find((result) => result.failed)?.number ?? Infinity;
    const isSound = (result: StepResult): boolean => (didRun(result) ? !result.failed : result.number < troubleAt);
    if (!counts || !results.every(isSound)) return record.declared.outcome;
  }
  return counts && results.some(didRun) ? combine(results) : undefined;
}

/** The result that the trigger looks at, if there is one yet. */
export function outcomeFor(record: WorkloadRecord, trigger: JobTrigger, pipelining: boolean): Outcome | undefined {
  if (trigger.step === undefined) {
    return record.status === 'ok' || record.status === 'failed' ? jobOutcome(record) : undefined;
  }
  if (!pipelining && !isFinished(record)) return undefined;
  return stepOutcome(record, trigger.step, trigger.procstep);
}

export function judge(record: WorkloadRecord, trigger: JobTrigger, outcome: Outcome | undefined): Verdict {
  switch (record.status) {
    case 'deleted':
      return 'gone';
    case 'avoided':
      return trigger.optional ? 'met' : 'never';
    case 'skipped':
      return 'never';
    case 'bypassed':
      if (!record.declared) return 'met';
      return trigger.on === 'start' || meets(trigger.cc ?? 'ok', record.declared.outcome) ? 'met' : 'never';
    default: {
      const isMet =
        trigger.on === 'start'
          ? hasStarted(record) && (record.declared !== undefined || record.runs.at(-1)?.startedAt !== undefined)
          : outcome !== undefined && meets(trigger.cc ?? 'ok', outcome);
      if (isMet) return 'met';
      return isSettled(record) ? 'never' : 'open';
    }
  }
}

/** The trigger shows that its author planned for this failure. */
export function plansFor(record: WorkloadRecord, trigger: JobTrigger): boolean {
  if (trigger.cc === undefined || trigger.cc === 'any' || trigger.on === 'start') return false;
  const outcome = outcomeFor(record, trigger, true);
  return outcome !== undefined && outcome.failed && meets(trigger.cc, outcome);
}
