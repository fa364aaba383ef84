// Where a further run of a job begins and ends. Pure: the names of inputs and outputs are only compared, so they may be
// files or data sets, and the caller says which exist.
import {
  describeSpentStep,
  didRun,
  type Restart,
  type RestartPlan,
  stepLabel,
  type StepName,
  type StepResult,
} from '@estafet/protocol/jobs';
import { describeOutcome } from '@estafet/shared/conditions';
import { didYouMean, fold, listNames, sameName } from '@estafet/shared/names';

export interface PlannedStep extends StepName {
  inputs?: readonly string[];
  outputs?: readonly string[];
  restartable?: boolean;
  once?: boolean;
}

export interface RestartRequest {
  steps: readonly PlannedStep[];
  /** Absent on a first run, which takes every step and touches nothing. */
  restart?: Restart;
  spentSteps?: readonly string[];
  exists: (name: string) => boolean;
}

export function notRun({ step, procstep }: StepName, number: number): StepResult {
  const name = procstep === undefined ? { step } : { step, procstep };
  return { ...name, number, cc: null, abend: null, failed: false, startedAt: null, endedAt: null };
}

/** Whether an earlier run may have got as far as a step. */
export function hasBegun({ restart }: { restart?: Restart }): boolean {
  return restart !== undefined && (restart.earlierResults.some(didRun) || Boolean(restart.doubtfulSteps?.length));
}

/** The latest result of each step. They go by name, since a forced restart may find the steps in new places. */
export function earlierResults(steps: readonly StepName[], restart: Restart | undefined): StepResult[] {
  const results = new Map<string, StepResult[]>();
  for (const result of restart?.earlierResults ?? []) {
    const key = fold(stepLabel(result));
    results.set(key, [...(results.get(key) ?? []), result]);
  }
  return steps.map((name, index) => {
    // JCL allows two steps of one name.
    const namesakes = results.get(fold(stepLabel(name))) ?? [];
    const isUnique = (): boolean => steps.filter((other) => sameName(stepLabel(other), stepLabel(name))).length === 1;
    const result = namesakes.find(({ number }) => number === index + 1) ?? (namesakes[0] && isUnique() && namesakes[0]);
    return result ? { ...result, number: index + 1 } : notRun(name, index + 1);
  });
}

export function planRestart(request: RestartRequest): RestartPlan {
  const { steps, restart, spentSteps = [] } = request;
  const plan = planSteps(request);
  const spent = steps
    .slice(plan.from - 1, plan.to)
    .findLast((step) => step.once === true && spentSteps.some((label) => sameName(label, stepLabel(step))));
  if (!spent) return plan;
  const cause = describeSpentStep(stepLabel(spent));
  if (restart?.force) plan.notes.push(`${cause}. It is forced to run again.`);
  else plan.refusals.push(`${cause}. Rerun the job from a later step, or add --force to repeat it.`);
  return plan;
}

function planSteps({ steps, restart, exists }: RestartRequest): RestartPlan {
  const names = steps.map(({ step, procstep }) => (procstep === undefined ? { step } : { step, procstep }));
  const plan: RestartPlan = { steps: names, from: 1, to: steps.length, notes: [], setAside: [], refusals: [] };
  if (restart === undefined) return plan;

  const { fromStep, toStep } = restart;
  const from = fromStep === undefined ? 1 : findStep(plan, fromStep, 'first');
  const to = toStep === undefined ? steps.length : findStep(plan, toStep, 'last');
  checkSameSteps(plan, restart);
  if (from === undefined || to === undefined) return plan;
  if (to < from) {
    plan.refusals.push(`It cannot stop at step ${toStep}, which comes before step ${fromStep}.`);
    return plan;
  }
  Object.assign(plan, { from, to });
  if (fromStep !== undefined) moveBack(plan, steps, exists);
  checkRepeats(plan, steps, restart);
  chooseSetAside(plan, steps, exists);
  return plan;
}

/** A name without a procstep stands for all the steps of the procedure that it calls. */
function findStep(plan: RestartPlan, typed: string, end: 'first' | 'last'): number | undefined {
  const labels = plan.steps.map(stepLabel);
  const numbers = plan.steps.flatMap((name, index) =>
    sameName(stepLabel(name), typed) || sameName(name.step, typed) ? [index + 1] : [],
  );
  const distinct = new Set(numbers.map((number) => labels[number - 1]));
  if (numbers.length === 0) {
    plan.refusals.push(
      `The job has no step "${typed}". Its steps are ${listNames(labels)}.${didYouMean(typed, labels)}`,
    );
  } else if (distinct.size < numbers.length) {
    plan.refusals.push(`More than one step is named "${typed}". Give them names of their own.`);
  } else return numbers.at(end === 'first' ? 0 : -1);
  return undefined;
}

/** A rerun of the whole job relies on no earlier step, so it may have any steps it likes. */
function checkSameSteps(plan: RestartPlan, { earlierSteps, fromStep, force }: Restart): void {
  const [before, now] = [earlierSteps.map(stepLabel), plan.steps.map(stepLabel)];
  if (before.length === 0 || sameName(before.join(' '), now.join(' '))) return;
  const change = `The steps have changed since the last run: they were ${listNames(before)}, and are ${listNames(now)}.`;
  if (force || fromStep === undefined) plan.notes.push(change);
  else plan.refusals.push(`${change} Rerun the whole job, or add --force.`);
}

/** Steps back until every input is there or will be made again, and the first step is one that may be begun at. */
function moveBack(plan: RestartPlan, steps: readonly PlannedStep[], exists: (name: string) => boolean): void {
  const unmendable = new Set<string>();
  for (;;) {
    const before = steps.slice(0, plan.from - 1);
    let target = plan.from;
    for (const [input, reader] of neededInputs(steps.slice(plan.from - 1, plan.to))) {
      if (unmendable.has(input) || exists(input)) continue;
      const maker = before.findLast(({ outputs }) => outputs?.includes(input));
      const need = `Step ${stepLabel(reader)} needs ${input}, which is missing`;
      if (maker === undefined) {
        unmendable.add(input);
        plan.refusals.push(`${need}, and no earlier step makes it. Put it back first.`);
      } else {
        plan.notes.push(`${need}, so step ${stepLabel(maker)} runs again to make it.`);
        target = Math.min(target, before.indexOf(maker) + 1);
      }
    }
    const first = steps[plan.from - 1];
    if (target === plan.from && first?.restartable === false) {
      const bar = `A restart may not begin at step ${stepLabel(first)}`;
      if (plan.from === 1) plan.refusals.push(`${bar}, and no step comes before it. Rerun the whole job instead.`);
      else plan.notes.push(`${bar}, so it begins earlier.`);
      target = Math.max(1, plan.from - 1);
    }
    if (target === plan.from) return;
    plan.from = target;
  }
}

/** What these steps read before any of them has made it, each with its first reader. A step's `if` may hold, so all count. */
function neededInputs(steps: readonly PlannedStep[]): Map<string, PlannedStep> {
  const needed = new Map<string, PlannedStep>();
  const made = new Set<string>();
  for (const step of steps) {
    for (const input of step.inputs ?? []) if (!made.has(input) && !needed.has(input)) needed.set(input, step);
    for (const output of step.outputs ?? []) made.add(output);
  }
  return needed;
}

function checkRepeats(plan: RestartPlan, steps: readonly PlannedStep[], restart: Restart): void {
  const doubtful = new Set(restart.doubtfulSteps?.map((step) => fold(stepLabel(step))));
  for (const [index, result] of earlierResults(steps, restart).slice(0, plan.to).entries()) {
    const label = stepLabel(result);
    const [isDoubtful, hasSucceeded] = [doubtful.has(fold(label)), didRun(result) && !result.failed];
    if (result.number < plan.from) {
      if (result.failed) plan.notes.push(`Step ${label} keeps its ${describeOutcome(result)}, so the job still fails.`);
      else if (isDoubtful)
        plan.notes.push(
          `Nobody knows how step ${label} ended. It is passed over, and to later conditions it has not run.`,
        );
      else if (!didRun(result)) plan.notes.push(`Step ${label} has not run, and is passed over.`);
    } else if (steps[index]?.once === true && (hasSucceeded || isDoubtful)) {
      const cause = `Step ${label} is marked "once" and ${hasSucceeded ? 'has already' : 'may already have'} succeeded`;
      if (restart.force) plan.notes.push(`${cause}. It is forced to run again.`);
      else plan.refusals.push(`${cause}. Restart from a later step, or add --force to repeat it.`);
    } else if (isDoubtful) plan.notes.push(`Step ${label} may already have run, in whole or in part.`);
  }
}

function chooseSetAside(plan: RestartPlan, steps: readonly PlannedStep[], exists: (name: string) => boolean): void {
  const repeated = steps.slice(plan.from - 1, plan.to);
  const needed = neededInputs(repeated);
  const kept = new Set(steps.slice(0, plan.from - 1).flatMap(({ outputs }) => outputs ?? []));
  for (const output of new Set(repeated.flatMap(({ outputs }) => outputs ?? []))) {
    if (!exists(output)) continue;
    if (!needed.has(output) && !kept.has(output)) plan.setAside.push(output);
    else plan.notes.push(`${output} is changed in place, so it stays as the last run left it.`);
  }
}
