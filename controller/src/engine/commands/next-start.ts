// An edit counts from now, so it can move a coming start into the past, where it is never made. That must be said.
import type { Instant, PlannedStart } from '@estafet/shared/time/types';
import { clockTime, commandLine } from '../messages/spelling.ts';
import type { LoadedTable } from '../state/lookup.ts';
import type { State } from '../state/state.ts';
import { nextStartOf } from '../time/schedules.ts';

/** `before` was the table's next start until the edit. */
export function nextStartWarnings(
  state: State,
  table: LoadedTable,
  before: PlannedStart | undefined,
  now: Instant,
): string[] {
  const { name, timezone } = table.plan.table;
  const after = nextStartOf(state, table);
  if (!before || after?.date === before.date) return [];
  const when = ({ date, at }: PlannedStart): string => `for ${date} at ${clockTime(at, timezone, now)}`;
  if (after && after.date < before.date)
    return [`${name} now starts next ${when(after)}. Before this load, that was ${when(before)}.`];
  const next = after ? `Its next start is ${when(after)}.` : 'It has no next start.';
  const start = commandLine('start', name, '--date', before.date);
  return [`${name} will no longer start ${when(before)}. ${next} To run that date all the same: ${start}`];
}
