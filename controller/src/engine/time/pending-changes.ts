// The changes to a table's starts that have yet to have their effect. Only these are listed and can be undone.
import type { IsoDate } from '@estafet/shared/time/types';
import type { Facts } from '../state/facts.ts';
import type { LoadedTable } from '../state/lookup.ts';
import { madeStartsOf, timetableOf, unlessRefused } from '../state/planned-starts.ts';
import type { StartChange } from '../state/start-records.ts';
import type { State, Table, Upcoming } from '../state/state.ts';
import { type TableStart, timetableOn } from '../state/timetable.ts';
import { upcomingOf } from './schedules.ts';

/** Every status asks for them, and they depend on nothing that the table's next start does not. */
const known = new WeakMap<Upcoming, StartChange[]>();

/** In the order in which they were made. */
export function pendingChanges(state: State, table: LoadedTable): StartChange[] {
  const { startChanges = [], scheduledThrough } = table.record;
  const upcoming = upcomingOf(state, table);
  if (startChanges.length === 0 || upcoming.fault !== undefined) return [];
  const cached = known.get(upcoming);
  if (cached) return cached;
  const [timetable, wasMade] = [timetableOf(state, table), madeStartsOf(table)];
  const isPending = (change: StartChange): boolean => {
    if ((change.at ?? Infinity) <= scheduledThrough) return false;
    const isAhead = (start: TableStart): boolean =>
      concerns(change, start) && start.at > scheduledThrough && !wasMade(start);
    // The first start mostly settles it, and a date can have very many.
    return [1, Infinity].some((most) => timetableOn(timetable, change.date, most).some(isAhead));
  };
  const pending = startChanges.filter((change) => unlessRefused(() => isPending(change), false));
  known.set(upcoming, pending);
  return pending;
}

export function concerns(change: StartChange, start: TableStart): boolean {
  return start.placedBy === change || start.skippedBy === change;
}

function changesOn({ record }: Table, date: IsoDate): StartChange[] {
  return record.startChanges?.filter((change) => change.date === date) ?? [];
}

/** Puts another in its place, or none. */
export function* replaceChange(table: Table, old: StartChange, next?: StartChange): Facts {
  const changes = changesOn(table, old.date).flatMap((change) => (change === old ? (next ?? []) : change));
  yield { type: 'starts-changed', table: table.record.name, date: old.date, changes };
}

export function* addChange(table: Table, change: StartChange): Facts {
  const { date } = change;
  yield { type: 'starts-changed', table: table.record.name, date, changes: [...changesOn(table, date), change] };
}
