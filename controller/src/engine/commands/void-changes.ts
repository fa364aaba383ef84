// A load can change the schedule under a start that was skipped, added or moved. What becomes of that must be said.
import { MESSAGE, post } from '../messages/post.ts';
import { describeStartChange, listStartTimes } from '../messages/start-words.ts';
import type { Facts } from '../state/facts.ts';
import type { LoadedTable } from '../state/lookup.ts';
import { stillToCome, timetableOf, unlessRefused } from '../state/planned-starts.ts';
import type { StartChange } from '../state/start-records.ts';
import { scheduledOn, standsIn, type Timetable, timetableOn, versionOn } from '../state/timetable.ts';
import { pendingChanges, replaceChange } from '../time/pending-changes.ts';
import type { Context } from './command.ts';

/** Call it before the schedule changes, and what it returns afterwards. That gives the warnings. */
export function changeReviewer({ state, now }: Context, table: LoadedTable): () => Facts<string[]> {
  const [pending, before] = [pendingChanges(state, table), timetableOf(state, table)];
  return function* review() {
    const { name } = table.record;
    const warnings: string[] = [];
    // In this order, a skip is looked at once the move under it has gone.
    for (const change of pending) {
      const timetable = timetableOf(state, table);
      const { date } = change;
      const { timezone } = versionOn(timetable, date).almanac;
      const lead = `${name} ${date}: ${describeStartChange(change, timezone)}.`;
      const [old, replaced] = [replacedBy(before, change), replacedBy(timetable, change)];
      const isVoid =
        change.kind === 'skip'
          ? !pendingChanges(state, table).includes(change)
          : change.kind === 'move' && replaced.length === 0;
      if (!isVoid) {
        if (replaced.some((at) => !old.includes(at)))
          warnings.push(`${lead} That stays, in place of the start at ${listStartTimes(date, replaced, timezone)}.`);
        continue;
      }
      yield* replaceChange(table, change);
      const coming = unlessRefused(() => timetableOn(timetableOf(state, table), date), []).filter(stillToCome(table));
      const times = listStartTimes(
        date,
        coming.map(({ at }) => at),
        timezone,
      );
      const outlook = coming.length === 0 ? 'No start is to come for that date.' : `It now starts at ${times}.`;
      const text = `${lead} That is void, because the schedule no longer has that start. ${outlook}`;
      yield* post(state, MESSAGE.startChangeVoid, text, { table: name }, now);
      warnings.push(text);
    }
    return warnings;
  };
}

/** The times of the scheduled starts whose place it takes. */
function replacedBy(timetable: Timetable, change: StartChange): number[] {
  if (change.kind === 'skip') return [];
  return unlessRefused(() => scheduledOn(timetable, change.date), []).flatMap((start) =>
    standsIn(timetable, change, start) ? start.at : [],
  );
}
