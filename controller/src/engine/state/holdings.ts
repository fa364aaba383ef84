// Slots and resources are counted from the records that use them, out before each change and in again after it, so
// that nothing can leak.
import type { Need } from '../../table/definition.ts';
import { resourceOf, runIdOf, systemOf } from './lookup.ts';
import type { State, Work } from './state.ts';
import { withClaim } from './use.ts';
import { isSettled } from './verdicts.ts';

/** A run that is lost may still be going on, so it keeps all that it took until someone decides. */
export function holdingsOf({ record }: Work): readonly Need[] {
  const run = record.runs.at(-1);
  if (!run?.needs || record.released) return [];
  if (record.status === 'running' || record.status === 'unknown') return run.needs;
  const isMended = record.declared?.outcome.failed === false || (record.status !== 'failed' && isSettled(record));
  const wentWrong = (run.outcome?.failed ?? true) || run.muted?.by === 'exception';
  return wentWrong && !isMended ? run.needs.filter((need) => need.keepOnError) : [];
}

export function count(state: State, work: Work, sign: 1 | -1): void {
  const { cycle, record, workload } = work;
  const isRunning = record.status === 'running';
  const isTask = isRunning && workload.type === 'stc';
  const holdings = holdingsOf(work);
  if (!isSettled(record) && !isTask) cycle.unsettled += sign;
  if (isRunning && !isTask) cycle.running += sign;
  if (isRunning || holdings.length > 0) cycle.pinned += sign;

  for (const need of holdings) {
    const resource = resourceOf(state, need.resource);
    if (sign > 0) resource.holders.set(work, need);
    else resource.holders.delete(work);
    const kind = isRunning && !isTask ? 'passing' : 'lasting';
    resource.use[kind] = withClaim(resource.use[kind], need.amount, sign);
    state.agenda.resources.add(resource);
  }
  const systemName = isRunning || record.status === 'unknown' ? record.runs.at(-1)?.system : undefined;
  if (!systemName) return;
  const system = systemOf(state, systemName);
  if (sign > 0) system.runs.set(runIdOf(state, work), work);
  else system.runs.delete(runIdOf(state, work));
  if (isRunning && !isTask) system.slotsUsed += sign;
  state.agenda.systems.add(system);
}
