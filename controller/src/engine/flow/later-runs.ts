import { findWork, tableOf } from '../state/lookup.ts';
import type { State, Work } from '../state/state.ts';

/** A job waits while it still runs in a closed cycle, so every end of a run must come here. */
export function wakeLaterRuns(state: State, { cycle, record }: Work): void {
  if (cycle.head.closed === undefined) return;
  for (const other of tableOf(state, cycle.head.table).cycles) {
    const later = findWork(other, record.name);
    if (later) state.agenda.works.add(later);
  }
}
