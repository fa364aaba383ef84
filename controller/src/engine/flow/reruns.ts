// Where a further run begins, and what it is told of the earlier ones.
import { didRun, type Restart, stepLabel, type StepName, type StepResult } from '@estafet/protocol/jobs';
import { fold } from '@estafet/shared/names';
import type { Workload } from '../../table/definition.ts';
import type { NextRun, Run, WorkloadRecord } from '../state/cycle-records.ts';
import { doubtfulSteps, isInDoubt } from '../state/doubts.ts';
import type { Work } from '../state/state.ts';
import { expectedSteps, isStep, knownSteps, standingResults } from '../state/verdicts.ts';

export function stepUnderWay({ steps, from, results }: Run): StepName | undefined {
  return steps?.[from + results.length - 1];
}

/** Of a job that stopped short: the steps that a failure barred, or that come after the last which has or may have run. */
export function stepsNotReached({ runs }: WorkloadRecord): StepName[] {
  const started = runs.filter(({ steps }) => steps);
  const run = started.at(-1);
  if (!run?.steps || run.outcome?.failed === false) return [];
  const ended = standingResults({ runs: started }).filter(didRun);
  const stoppedAt = (ended.find(({ failed }) => failed) ?? ended.at(-1))?.number ?? 0;
  const isUnreached = (number: number): boolean =>
    number > stoppedAt && !isInDoubt(run, number) && !ended.some((each) => each.number === number);
  return run.steps.filter((_, index) => isUnreached(index + 1));
}

/** 0 for a step that the job did not have. */
export function stepNumber(record: WorkloadRecord, label: string): number {
  const [step = '', procstep] = label.split('.');
  return knownSteps(record).findIndex((name) => isStep(name, step, procstep)) + 1;
}

/** The first step that failed, met an exception or was lost; or the next, if the job was stopped between two. */
export function troubledStep(record: WorkloadRecord): StepName | undefined {
  const run = record.runs.findLast(({ steps }) => steps);
  if (!run) return undefined;
  const standing = standingResults({ runs: record.runs.slice(0, record.runs.indexOf(run) + 1) });
  const failed = standing.find((result) => result.failed);
  const excepted = run.muted?.by === 'exception' ? run.muted.from : Infinity;
  if (failed && failed.number <= excepted) return failed;
  if (excepted < Infinity) return run.steps?.[excepted - 1];
  if (!run.outcome) return stepUnderWay(run);
  return standing.some(didRun) ? stepsNotReached(record)[0] : undefined;
}

/** `from` is a step, or else one of the words `first` and `failed`. */
export function startingPoint({ record }: Work, from: string | undefined): Pick<NextRun, 'from' | 'fromStep'> {
  if (from === undefined) return { from: 1 };
  const isWord = (word: string): boolean => from === word && stepNumber(record, from) === 0;
  const troubled = isWord('failed') ? troubledStep(record) : undefined;
  if (isWord('first') || (isWord('failed') && !troubled)) return { from: 1 };
  const fromStep = troubled ? stepLabel(troubled) : from;
  return { from: Math.max(1, stepNumber(record, fromStep)), fromStep };
}

/** A further run waits for a predecessor that is itself to run again, but not for triggers that it did without before. */
export function isRegardless({ cycle, index, record }: Work): boolean {
  return record.runs.at(-1)?.forced === true || cycle.tally.isDead(index);
}

/** The results of its precedent, numbered as its steps are now. */
export function inheritedResults({ workload: { body }, record: { precedent } }: Work): StepResult[] | undefined {
  if (!precedent || body.kind !== 'steps') return undefined;
  return body.steps.flatMap(({ name }, index) => {
    const result = precedent.results.find((each) => isStep(each, name));
    return result ? { ...result, number: index + 1 } : [];
  });
}

/** The controller does not know which steps of a member are marked `once`, so it leaves them to the agent. */
export function spentStepsOf({ workload, record: { precedent } }: Work): string[] | undefined {
  if (!precedent || workload.body.kind !== 'member') return undefined;
  return [...precedent.results.map(stepLabel), ...precedent.doubtful];
}

/** Adds what earlier cycles of the date did with the steps that this cycle has not run, so that `once` holds for those too. */
export function withPrecedent(restart: Restart, work: Work): Restart {
  const inherited = inheritedResults(work);
  if (!inherited) return restart;
  const own = restart.earlierResults.filter(didRun);
  const hasNotRun = ({ step }: StepName): boolean => !own.some((result) => isStep(result, step));
  const unsure = expectedSteps({ runs: [] }, work.workload).filter(({ step }) =>
    work.record.precedent?.doubtful.includes(fold(step)),
  );
  return {
    ...restart,
    earlierResults: [...own, ...inherited.filter(hasNotRun)].sort((a, b) => a.number - b.number),
    doubtfulSteps: [...(restart.doubtfulSteps ?? []), ...unsure.filter(hasNotRun)],
  };
}

/** From `from` on, a step's last real result is given even if a later run passed it over, so that `once` holds. */
export function restartAfter(runs: Run[], from: number, request: Run['restart'], workload: Workload): Restart {
  const latest = new Map<number, StepResult>();
  for (const result of runs.flatMap(({ results }) => results)) {
    if (result.number >= from && (didRun(result) || !latest.has(result.number))) latest.set(result.number, result);
  }
  const kept = standingResults({ runs: runs.filter(({ steps }) => steps) }).filter(({ number }) => number < from);
  return {
    force: false,
    ...request,
    earlierSteps: knownSteps({ runs }),
    doubtfulSteps: doubtfulSteps(runs, expectedSteps({ runs }, workload)),
    earlierResults: [...kept, ...[...latest.values()].sort((a, b) => a.number - b.number)],
  };
}
