// The events that an agent would send for an order, if each step took as long as expected and ended as supposed.
import type { RunEvent } from '@estafet/protocol/events';
import {
  didRun,
  type JobOrder,
  type Restart,
  stepLabel,
  type StepName,
  type StepResult,
  type StepSpec,
} from '@estafet/protocol/jobs';
import { ABEND, combine, isOk, meets } from '@estafet/shared/conditions';
import { sameName } from '@estafet/shared/names';
import type { Instant } from '@estafet/shared/time/types';
import { describeNoSource } from '@estafet/protocol/fetches';
import type { Run } from '../engine/state/cycle-records.ts';
import { startOfRun } from '../engine/state/durations.ts';
import { type Assumption, jobKey, type Scenario } from './scenario.ts';

export interface Timing {
  /** The whole job's. */
  ms: number;
  /** Steps with their weights, as far as they are known. For a member, these are its steps. */
  steps: { name: string; ms: number }[];
}

type VirtualStep = StepName & Pick<StepSpec, 'ok' | 'if' | 'timeoutMs' | 'restartable' | 'once'> & { ms: number };

function names({ step }: Assumption<unknown>, name: StepName): boolean {
  return step !== undefined && (sameName(step, stepLabel(name)) || sameName(step, name.step));
}

function stepsOf(order: JobOrder, timing: Timing, scenario: Scenario): VirtualStep[] {
  const delays = scenario.delays.get(jobKey(order.table, order.workload)) ?? [];
  const weightOf = (name: string): number => timing.steps.find((step) => sameName(step.name, name))?.ms ?? 1;
  const steps: VirtualStep[] =
    'steps' in order.body
      ? order.body.steps.map(({ name, ...rest }) => ({ ...rest, step: name, ms: weightOf(name) }))
      : timing.steps.map(({ name, ms }) => ({ step: name.split('.')[0] ?? name, procstep: name.split('.')[1], ms }));
  const sum = (amounts: number[]): number => amounts.reduce((total, amount) => total + amount, 0);
  // A step that runs only after a failure has no part in the job's usual time.
  const usual = steps.filter((step) => step.if !== 'failed');
  const weight = sum(usual.map(({ ms }) => ms));
  const wholeMs = timing.ms + sum(delays.filter(({ step }) => step === undefined).map(({ value }) => value));
  return steps.map((step) => {
    const extraMs = sum(
      delays.filter((delay) => steps.findLast((each) => names(delay, each)) === step).map(({ value }) => value),
    );
    return { ...step, ms: (weight > 0 ? (wholeMs * step.ms) / weight : wholeMs / steps.length) + extraMs };
  });
}

function isToRun(step: VirtualStep, results: StepResult[], { cancelOn }: JobOrder): boolean {
  const ran = results.filter(didRun);
  if (ran.some((result) => cancelOn?.split(',').some((condition) => meets(condition, result)))) return false;
  const test = step.if;
  if (typeof test === 'object') return ran.some((result) => sameName(result.step, test.step) && meets(test.cc, result));
  return test === 'always' || ran.some(({ failed }) => failed) === (test === 'failed');
}

/** As an agent plans a restart when no input is missing. */
function beginningOf(steps: VirtualStep[], restart: Restart | undefined): { from: number; refusal?: string } {
  const asked = steps.findIndex((step) => names({ step: restart?.fromStep, value: null }, step)) + 1;
  const from = asked === 0 ? 1 : steps.slice(0, asked).findLastIndex(({ restartable }) => restartable !== false) + 1;
  if (from === 0) return { from, refusal: `A restart may begin neither at step ${restart?.fromStep} nor before it.` };
  const repeated = restart?.earlierResults.find(
    (result) => result.number >= from && steps[result.number - 1]?.once && didRun(result) && !result.failed,
  );
  return { from, refusal: repeated && `Step ${stepLabel(repeated)} is marked "once" and has already succeeded.` };
}

function fetchRefusalOf({ fetches }: JobOrder): string | undefined {
  const lacking = fetches?.find(({ systems, isOptional }) => systems.length === 0 && !isOptional);
  return lacking && describeNoSource(lacking);
}

export function eventsOf(order: JobOrder, timing: Timing, scenario: Scenario, start: Instant): RunEvent[] {
  const { runId, restart } = order;
  const steps = stepsOf(order, timing, scenario);
  const { from, refusal = from === 1 ? fetchRefusalOf(order) : undefined } = beginningOf(steps, restart);
  if (refusal !== undefined)
    return [{ type: 'job-ended', runId, at: start, cc: null, abend: ABEND.cannotStart, failed: true, reason: refusal }];
  const listed = steps.map(({ step, procstep }) => ({ step, procstep }));
  const events: RunEvent[] = [{ type: 'job-started', runId, at: start, steps: listed, from }];
  const results = restart?.earlierResults.filter(({ number }) => number < from) ?? [];
  return [...events, ...eventsFrom(order, steps, scenario, { next: from, results, jobStart: start, start })];
}

/** For a run that is under way: what remains of its expected time goes to the steps that have not ended. */
export function remainingEventsOf(
  order: JobOrder,
  timing: Timing,
  scenario: Scenario,
  run: Run,
  now: Instant,
): RunEvent[] {
  const { restart } = order;
  const { steps: real = [], from, results: ended } = run;
  const startedAt = startOfRun(run);
  if (startedAt === undefined) return eventsOf(order, timing, scenario, now);
  // By now the steps of a member are known.
  const weights = real
    .map(stepLabel)
    .map((name) => timing.steps.find((each) => sameName(each.name, name)) ?? { name, ms: 1 });
  const steps = stepsOf(order, { ...timing, steps: weights }, scenario);
  const usualMsFrom = (number: number): number =>
    steps.slice(number - 1).reduce((sum, step) => sum + (step.if === 'failed' ? 0 : step.ms), 0);
  const next = from + ended.length;
  const share = Math.max(0, startedAt + usualMsFrom(from) - now) / (usualMsFrom(next) || Infinity);
  const results = [...(restart?.earlierResults.filter(({ number }) => number < from) ?? []), ...ended];
  const shortened = steps.map((step) => ({ ...step, ms: step.ms * share }));
  return eventsFrom(order, shortened, scenario, { next, results, jobStart: startedAt, start: now });
}

/** From the step of the number `next`, which begins at `start`. */
function eventsFrom(
  order: JobOrder,
  steps: VirtualStep[],
  scenario: Scenario,
  { next, results, jobStart, start }: { next: number; results: StepResult[]; jobStart: Instant; start: Instant },
): RunEvent[] {
  const { runId, run } = order;
  const events: RunEvent[] = [];
  const failures = (scenario.failures.get(jobKey(order.table, order.workload)) ?? []).filter(
    ({ value }) => run <= value.runs,
  );
  if (order.kind === 'stc' && failures.length === 0) return events;

  const lastUsual = steps.findLast((step) => step.if === undefined);
  const jobLimit = jobStart + (order.timeoutMs ?? Infinity);
  let clock = start;
  for (const step of steps.slice(next - 1)) {
    const name = { step: step.step, procstep: step.procstep, number: results.length + 1 };
    let result: StepResult = { ...name, cc: null, abend: null, failed: false, startedAt: null, endedAt: null };
    if (clock < jobLimit && isToRun(step, results, order)) {
      const [startedAt, limit] = [Math.round(clock), Math.min(jobLimit, clock + (step.timeoutMs ?? Infinity))];
      const supposed = failures.find((failure) =>
        failure.step === undefined ? step === lastUsual : names(failure, step),
      );
      const { cc, abend } =
        clock + step.ms > limit ? { cc: null, abend: ABEND.timeLimit } : (supposed?.value ?? { cc: 0, abend: null });
      clock = Math.min(clock + step.ms, limit);
      const failed = abend !== null || !isOk(cc ?? 0, step.ok ?? order.ok);
      result = { ...name, cc, abend, failed, startedAt, endedAt: Math.round(clock) };
    }
    results.push(result);
    events.push({ type: 'step-ended', runId, at: Math.round(clock), result });
  }
  const outcome = combine(results);
  return [
    ...events,
    { type: 'job-ended', runId, at: Math.round(clock), ...outcome, cc: outcome.abend ? null : outcome.cc },
  ];
}
