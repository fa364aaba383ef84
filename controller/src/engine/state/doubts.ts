// The steps of a lost run of which nobody knows whether, or how, they ended.
import { didRun, type StepName } from '@estafet/protocol/jobs';
import type { Run } from './cycle-records.ts';

/** Whether the run may have begun that step, though nobody knows how it ended. */
export function isInDoubt({ startedAt, endedAt, outcome, from, results, mayHaveGoneOn }: Run, number: number): boolean {
  if (endedAt === undefined || outcome) return false;
  const unreported = from + results.length;
  return mayHaveGoneOn ? number >= unreported : startedAt !== undefined && number === unreported;
}

/** Those that a lost run may have begun, and no run since has ended. */
export function doubtfulSteps(runs: Run[], steps: StepName[]): StepName[] {
  return steps.filter((_, index) => {
    const hasEnded = ({ results }: Run): boolean => results.some((each) => each.number === index + 1 && didRun(each));
    return runs.findLastIndex((run) => isInDoubt(run, index + 1)) > runs.findLastIndex(hasEnded);
  });
}

/** It ended before it began, as when its agent would not have it. */
export function wasRefused({ startedAt, outcome }: Run): boolean {
  return startedAt === undefined && outcome?.failed === true;
}

/** Of runs that have all ended: the one that was lost, unless another has begun since. */
export function standingLoss(runs: Run[]): Run | undefined {
  const run = runs.findLast((each) => !wasRefused(each));
  return run?.outcome ? undefined : run;
}
