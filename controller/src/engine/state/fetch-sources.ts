// Which steps of another job a fetch may take its files from.
import { didRun, type StepResult } from '@estafet/protocol/jobs';
import { fold } from '@estafet/shared/names';
import type { JobTrigger } from '../../table/definition.ts';
import type { FetchSource } from './cycle-records.ts';
import { findWork } from './lookup.ts';
import type { Edge } from './plan.ts';
import type { State, System, Work } from './state.ts';
import { isStep, standingResults } from './verdicts.ts';

/**
 * Half a job's files must not pass for all of them. So a job counts once it is ok, or once it has met a trigger of this
 * cycle, as with the end of one step. A failure counts only for a job whose own trigger accepts it: that another
 * workload handles it says nothing of the files.
 */
export function sourcesOf({ cycle, index: fetcher }: Work, job: string): FetchSource[] {
  const work = findWork(cycle, job);
  if (!work) return [];
  const { record, index } = work;
  const results = standingResults(record).filter(didRun);
  const isOk = record.status === 'ok';
  const hasFailed = results.some(({ failed }) => failed);
  const counts = ({ target, slot, trigger: { on, cc = 'ok' } }: Edge<JobTrigger>): boolean =>
    !on && cycle.tally.verdict(slot) === 'met' && (target === fetcher || cc === 'ok' || !hasFailed);
  const met = isOk ? [] : cycle.plan.edgesFrom(index).filter(counts);
  if (!isOk && met.length === 0) return [];
  const isAccepted = (result: StepResult): boolean =>
    isOk ||
    met.some(({ trigger: { cc = 'ok', step, procstep } }) => cc !== 'ok' && (!step || isStep(result, step, procstep)));

  const sources = new Map<string, FetchSource['steps']>();
  for (const result of results.filter((each) => !each.failed || isAccepted(each))) {
    const run = record.runs.findLastIndex((each) => each.results.includes(result));
    const system = record.runs[run]?.system;
    if (!system) continue;
    const steps = sources.get(system) ?? [];
    sources.delete(system);
    sources.set(system, [...steps, { run: run + 1, number: result.number }]);
  }
  return [...sources].map(([system, steps]) => ({ system, steps })).reverse();
}

/** Undefined too for an agent that has been removed, which nothing need wait for. */
export function awaySystem(state: State, name: string): System | undefined {
  const system = state.systems.get(fold(name));
  return system && !system.record.connected && system.record.secretHash !== undefined ? system : undefined;
}

/** A restart from a later step has its files already. */
export function absentSourceOf(state: State, work: Work): { job: string; system: System } | undefined {
  if ((work.record.next?.from ?? 1) > 1) return undefined;
  for (const { job } of work.workload.fetch ?? []) {
    const [latest] = sourcesOf(work, job);
    const system = latest && awaySystem(state, latest.system);
    if (system) return { job, system };
  }
  return undefined;
}
