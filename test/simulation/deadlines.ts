// What holds of alerts about deadlines, whatever the durations, the queues and the clock do.
import { isBackfill } from '../../controller/src/engine/state/cycle-records.ts';
import type { State } from '../../controller/src/engine/state/state.ts';

/** The state is as it was before the fact. */
export function deadlineFault(state: State, { alert }) {
  if (alert?.kind !== 'late' && alert?.kind !== 'overdue') return undefined;
  const cycle = state.cycles.get(alert.cycle);
  if (cycle) return isBackfill(cycle.head) ? `A backfill's cycle is ${alert.kind}: ${alert.text}` : undefined;
  const { lateStart } = state.tables.get(alert.table.toLowerCase())!.record;
  if (!(alert.plannedAt > alert.at)) return `This is about neither a cycle nor a coming start: ${alert.text}`;
  if (lateStart?.plannedAt === alert.plannedAt) return `A coming start is late twice: ${alert.text}`;
}
