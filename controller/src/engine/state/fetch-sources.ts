// Which steps of another job a fetch may take its files from.
import { didRun } from '@estafet/protocol/jobs';
import { fold } from '@estafet/shared/names';
import type { FetchSource } from './cycle-records.ts';
import { findWork } from './lookup.ts';
import type { Cycle, State, System, Work } from './state.ts';
import { standingResults } from './verdicts.ts';

/**
 * Half a job's files must not pass for all of them. So a job counts once it is ok, or once it has met a trigger of this
 * cycle, as with the end of one step. A step that failed counts only where the table or an operator has accepted that.
 */
export function sourcesOf(cycle: Cycle, job: string): FetchSource[] {
  const work = findWork(cycle, job);
  if (!work) return [];
  const { record, index } = work;
  const isOk = record.status === 'ok';
  const met = isOk
    ? []
    : cycle.plan.edgesFrom(index).filter(({ slot, trigger }) => !trigger.on && cycle.tally.verdict(slot) === 'met');
  if (!isOk && met.length === 0) return [];
  const isFailureAccepted = isOk || met.some(({ trigger }) => (trigger.cc ?? 'ok') !== 'ok');
  const sources = new Map<string, FetchSource['steps']>();
  for (const result of standingResults(record)) {
    const run = record.runs.findLastIndex(({ results }) => results.includes(result));
    const system = record.runs[run]?.system;
    if (!system || !didRun(result) || (result.failed && !isFailureAccepted)) continue;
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
export function absentSourceOf(
  state: State,
  { cycle, workload, record }: Work,
): { job: string; system: System } | undefined {
  if ((record.next?.from ?? 1) > 1) return undefined;
  for (const { job } of workload.fetch ?? []) {
    const [latest] = sourcesOf(cycle, job);
    const system = latest && awaySystem(state, latest.system);
    if (system) return { job, system };
  }
  return undefined;
}
