// Notes what may have moved an expected end or a latest start. The routine events of a run note nothing: they bring
// no surprise, and a job that runs long is found by a timer.
import { tableOf } from './lookup.ts';
import type { Cycle, State, Table } from './state.ts';

/** A workload of the cycle has failed, is to run again, or has another flag. */
export function noteSlip(state: State, cycle: Cycle): void {
  state.agenda.deadlines.add(cycle);
  state.agenda.timings.add(tableOf(state, cycle.head.table));
}

/** Its definition, its starts or its cycles are not as they were. */
export function noteReplanned(state: State, table: Table): void {
  table.coming = undefined;
  state.agenda.timings.add(table);
}

/** A maintenance window, a redirect or a quantity may concern any workload. These seldom change. */
export function noteCapacity(state: State): void {
  for (const table of state.tables.values()) noteReplanned(state, table);
  for (const cycle of state.cycles.values()) noteRetimed(state, cycle);
}

/** Its latest starts are to be worked out anew, as when a job is bypassed and so takes no time. */
export function noteRetimed(state: State, cycle: Cycle): void {
  if (!cycle.plan.hasDeadlines) return;
  cycle.latestStarts = undefined;
  state.agenda.ranks.add(cycle);
  state.agenda.deadlines.add(cycle);
}
