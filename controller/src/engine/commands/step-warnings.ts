// What an operator should hear when a command lets a job end without some of its steps.
import { didRun, stepLabel } from '@estafet/protocol/jobs';
import { listNames } from '@estafet/shared/names';
import { stepNumber, stepsNotReached } from '../flow/reruns.ts';
import { doubtfulSteps } from '../state/doubts.ts';
import { workAt } from '../state/lookup.ts';
import type { Work } from '../state/state.ts';
import { hasStarted, isStep, knownSteps, standingResults } from '../state/verdicts.ts';

/** Before its result is declared. */
export function unreachedWarnings({ record }: Work): string[] {
  const labels = stepsNotReached(record).map(stepLabel);
  return labels.length > 0 ? [`${record.name} never reached ${listNames(labels)}, which will not be run.`] : [];
}

/** Once its next run has been asked for. */
export function leftOutWarnings(work: Work): string[] {
  return [...cutShort(work), ...passedOver(work)];
}

function cutShort({ record }: Work): string[] {
  const toStep = record.next?.toStep;
  if (toStep === undefined) return [];
  const succeeded = standingResults({ runs: record.runs }).filter((result) => didRun(result) && !result.failed);
  const labels = knownSteps(record)
    .filter((_, index) => index >= stepNumber(record, toStep) && !succeeded.some(({ number }) => number === index + 1))
    .map(stepLabel);
  if (labels.length === 0) return [];
  return [`If step ${toStep} succeeds, ${record.name} ends ok without ${listNames(labels)}, and its successors start.`];
}

function passedOver({ cycle, index, record }: Work): string[] {
  const from = record.next?.from ?? 1;
  const steps = doubtfulSteps(record.runs, knownSteps(record).slice(0, from - 1));
  return steps.flatMap((step) => {
    const waiting = [...cycle.plan.edgesFrom(index)]
      .filter(({ trigger }) => trigger.step !== undefined && isStep(step, trigger.step, trigger.procstep))
      .map(({ target }) => workAt(cycle, target).record)
      .filter((successor) => !hasStarted(successor))
      .map(({ name }) => name);
    if (waiting.length === 0) return [];
    const cause = `Step ${stepLabel(step)} of ${record.name} will have no result, and so starts nothing`;
    return `${cause}. Use "force" on what waits for it: ${listNames([...new Set(waiting)])}.`;
  });
}
