// The ways on for a job that has failed, needs a fix or was lost.
import { cannotFetch } from '@estafet/protocol/fetches';
import { describeSpentStep, didRun, stepLabel, type StepName } from '@estafet/protocol/jobs';
import { fold, listNames, sameName } from '@estafet/shared/names';
import { obstacleToApplying } from '../engine/commands/cycles.ts';
import { isOutdated } from '../engine/commands/reruns.ts';
import { spentStepsOf, stepNumber, stepUnderWay, troubledStep } from '../engine/flow/reruns.ts';
import { commandOn } from '../engine/messages/spelling.ts';
import type { FetchSource } from '../engine/state/cycle-records.ts';
import { doubtfulSteps, standingLoss } from '../engine/state/doubts.ts';
import { sourcesOf } from '../engine/state/fetch-sources.ts';
import { findWork, lastRun } from '../engine/state/lookup.ts';
import type { State, Work } from '../engine/state/state.ts';
import { valuesOf } from '../engine/state/values.ts';
import { loadedPlanOf } from '../engine/state/dated-versions.ts';
import { isFinished, knownSteps, standingResults } from '../engine/state/verdicts.ts';
import type { Remedy } from '../contract/shapes/cycles.ts';
import { act, lifting, logsOf, remedy, rerunWithoutStep } from './remedy.ts';

function correctionOf(state: State, work: Work): Remedy[] {
  const plan = loadedPlanOf(state, work.cycle);
  if (!plan || !isOutdated(state, work) || obstacleToApplying(state, work.cycle, plan) !== undefined) return [];
  const { table, id: cycle } = work.cycle.head;
  const text = 'A changed definition of it is loaded. To run that one, first give it to this cycle';
  return [remedy(text, commandOn(state, work.cycle, 'table apply'), 'applyTable', { table, cycle })];
}

/** From the first step, it is a plain rerun. */
function rerunFrom(state: State, work: Work, step: StepName | undefined, advice: string): Remedy {
  const fromStep = step && stepLabel(step);
  const from = fromStep === undefined ? 1 : stepNumber(work.record, fromStep);
  const text = advice + onceProviso(work, from);
  if (fromStep === undefined || from === 1) return act(state, work, 'rerun', text);
  return (
    rerunWithoutStep(state, work, fromStep) ?? act(state, work, 'rerun', text, ['--from-step', fromStep], { fromStep })
  );
}

/** The flag is left for a person to type, so that no pasted command repeats such a step. */
function onceProviso({ record: { runs }, workload: { body } }: Work, from: number): string {
  if (body.kind !== 'steps') return '';
  const doubtful = doubtfulSteps(runs, knownSteps({ runs }));
  const results = runs.flatMap((run) => run.results).filter(didRun);
  const guarded = body.steps.slice(Math.max(0, from - 1)).filter(({ name, once }) => {
    const isThis = ({ step }: StepName): boolean => sameName(step, name);
    return once && (doubtful.some(isThis) || results.findLast(isThis)?.failed === false);
  });
  const names = listNames(guarded.map(({ name }) => name));
  return guarded.length > 0 ? ` (add --force to repeat ${names}, marked "once")` : '';
}

function declaring(state: State, work: Work, text: string): Remedy {
  return act(state, work, 'complete', text, ['--cc', '0'], { cc: 0 });
}

export function failureRemediesOf(state: State, work: Work): Remedy[] {
  const settling =
    work.record.status === 'unknown'
      ? afterLoss(state, work)
      : (afterSpentStep(state, work) ?? afterFailure(state, work));
  const unflagging = work.record.flag ? lifting(state, work, 'To let it run again, first lift its flag') : [];
  const causes = [...correctionOf(state, work), ...redoingSetters(state, work), ...redoingSource(state, work)];
  return [...logsOf(state, work), ...causes, ...unflagging, ...settling];
}

/** A job that failed for lack of a value of its cycle will fail again, until the job that was to set it has run again. */
function redoingSetters(state: State, { cycle, record, workload }: Work): Remedy[] {
  if (record.runs.at(-1)?.system !== null) return [];
  const setters = (workload.reads ?? []).flatMap((read) => {
    const setter = read.table === undefined && read.default === undefined && findWork(cycle, read.job);
    return setter && isFinished(setter.record) && !Object.hasOwn(valuesOf(setter.record), read.name) ? setter : [];
  });
  return [...new Set(setters)].map((setter) =>
    act(state, setter, 'restart', `Once ${setter.record.name} can set the value, run it and its successors again`),
  );
}

/** A file that has changed or gone is refused again, until the job that makes it has run again. */
function redoingSource(state: State, work: Work): Remedy[] {
  const { cycle, record } = work;
  const { fetches, reason } = record.runs.at(-1) ?? {};
  const fetch = fetches?.find((each) => reason?.startsWith(cannotFetch(each)));
  const source = fetch && findWork(cycle, fetch.job);
  if (!source || !isFinished(source.record)) return [];
  const lastRunIn = (sources: FetchSource[]): number => sources[0]?.steps.at(-1)?.run ?? 0;
  // It has run again since, and must not be run once more for nothing.
  if (lastRunIn(sourcesOf(work, fetch.job)) > lastRunIn(fetch.sources)) return [];
  return [act(state, source, 'restart', `To make the file anew, run ${source.record.name} and its successors again`)];
}

/** The agent has refused a member of a backfill, and would refuse a plain rerun too. */
function afterSpentStep(state: State, work: Work): Remedy[] | undefined {
  const { runs, precedent } = work.record;
  const reason = fold(runs.at(-1)?.reason ?? '');
  const spent = spentStepsOf(work)?.find((label) => reason.includes(fold(describeSpentStep(label))));
  if (spent === undefined) return undefined;
  const results = precedent?.results ?? [];
  const { number = Infinity } = results.find((result) => sameName(stepLabel(result), spent)) ?? {};
  const next = results.find((result) => result.number === number + 1);
  const standing = declaring(state, work, 'If what it did in the earlier cycle stands, go on without it');
  if (!next) return [standing];
  const fromStep = stepLabel(next);
  const text = `Go on from step ${fromStep}, without repeating ${spent}`;
  return [act(state, work, 'rerun', text, ['--from-step', fromStep], { fromStep }), standing];
}

function afterFailure(state: State, work: Work): Remedy[] {
  const { record } = work;
  const step = troubledStep(record);
  const number = step ? stepNumber(record, stepLabel(step)) : 0;
  const repeated = standingResults(record).filter((each) => each.number > number && didRun(each) && !each.failed);
  const cost = repeated.length > 0 ? ` and repeating ${listNames(repeated.map(stepLabel))}` : '';
  const proviso = mayMoveBack(work) ? ' where it can' : '';
  const text =
    step && number > 1
      ? `Go on from step ${stepLabel(step)}, keeping the steps before it${proviso}${cost}`
      : 'Run it again from the start';
  return [rerunFrom(state, work, step, text), declaring(state, work, 'Or go on as if it had ended ok')];
}

/** Each remedy names the finding on the host for which it is the right one. */
function afterLoss(state: State, work: Work): Remedy[] {
  const { record } = work;
  const lost = standingLoss(record.runs) ?? lastRun(work);
  const [step, troubled] = [stepUnderWay(lost), troubledStep(record)];
  if (!step || knownSteps(record).length === 1) {
    const whole = rerunFrom(state, work, troubled, 'If it did not run, run it again');
    return [whole, declaring(state, work, 'If it did its work, say so')];
  }
  const label = stepLabel(step);
  const next = knownSteps(record)[stepNumber(record, label)];
  const goOn = (finding: string, from: StepName): Remedy => {
    const mayMove = mayMoveBack(work) && stepNumber(record, stepLabel(from)) > 1;
    const caution = mayMove ? ' (look first with --dry-run: it may have to begin earlier)' : '';
    return rerunFrom(state, work, from, `${finding}, go on from step ${stepLabel(from)}${caution}`);
  };
  const again = (finding: string): Remedy => goOn(finding, troubled ?? step);
  if (next && lost.mayHaveGoneOn) {
    return [
      again(`It may have run on unseen. If neither step ${label} nor a later one did its work`),
      declaring(state, work, 'If all its steps did their work, say so'),
    ];
  }
  const redo = again(`If step ${label} did not do its work`);
  if (!next) return [redo, declaring(state, work, `If step ${label} did its work, say so`)];
  return [
    redo,
    ...(mayPassOver(work, label) ? [goOn(`If step ${label} did its work`, next)] : []),
    declaring(state, work, 'Or go on without its remaining steps, as if it had ended ok'),
  ];
}

/** The agent begins earlier to make a missing input again, or to avoid a step that is not restartable. */
function mayMoveBack({ workload: { body } }: Work): boolean {
  return body.kind !== 'steps' || body.steps.some(({ inputs, restartable }) => inputs?.length || restartable === false);
}

/** To an `if` a lost step has not run. A member's conditions, and what becomes of its data sets, are not known here. */
function mayPassOver({ workload: { body } }: Work, label: string): boolean {
  return (
    body.kind === 'steps' && !body.steps.some((step) => typeof step.if === 'object' && sameName(step.if.step, label))
  );
}
