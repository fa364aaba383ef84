// A date's changes stay with its table for as long as a cycle of that date is likely to open: a table may start many
// times a day, and a date may be refreshed and started again.
import type { Instant, IsoDate } from '@estafet/shared/time/types';
import { calendarDateAt } from '../../time/clock.ts';
import { listChanges } from '../messages/changes.ts';
import { MESSAGE, post } from '../messages/post.ts';
import { cycleName } from '../messages/spelling.ts';
import { changesOn } from '../state/changes.ts';
import { startsLeftOn } from '../state/coming-dates.ts';
import type { Facts } from '../state/facts.ts';
import { about, findWork, isLoaded, newestOfDate, required, tableOf } from '../state/lookup.ts';
import type { Misfit, Opening } from '../state/openings.ts';
import type { Cycle, State, Table } from '../state/state.ts';

/** For a cycle that has just opened with the date's edits, before any of its workloads is looked at. */
export function* takeDateChanges(state: State, cycle: Cycle, { changes, misfits }: Opening, now: Instant): Facts {
  for (const change of changes) {
    if (change.key !== 'flag') continue;
    const work = required(findWork(cycle, change.workload), `workload ${change.workload}`);
    const { flag, by, at, reason } = change;
    yield { type: 'workload-flagged', ...about(work), flag: flag && { ...flag, forDate: { by, at, reason } } };
  }
  if (changes.length > 0) {
    const text = `${cycleName(cycle)} has the changes that were made for its date: ${listChanges(changes)}.`;
    yield* post(state, MESSAGE.dateChangesTaken, text, { cycle }, now);
  }
  for (const { changes, cause } of byCause(misfits)) {
    const text = `${cycleName(cycle)} runs without what was changed for its date: ${listChanges(changes)}. ${cause}`;
    yield* post(state, MESSAGE.changeLeftOut, text, { cycle }, now);
  }
}

/** A sentence, if a cycle whose date is started afresh has changes that were not made for the date. */
export function changesLeftBehind({ record }: Table, earlier: Cycle | undefined): string[] {
  const ofDate = new Set(changesOn(record, earlier?.head.date ?? '').map((change) => listChanges([change])));
  const own = earlier?.head.changes?.filter((change) => !ofDate.has(listChanges([change]))) ?? [];
  return own.length > 0 ? [`The new cycle does not get what was changed in the old one: ${listChanges(own)}.`] : [];
}

/** For a new cycle that no command has opened, so that no answer could warn of it. */
export function* reportLeftBehind(state: State, earlier: Cycle, cycle: Cycle, now: Instant): Facts {
  for (const text of changesLeftBehind(tableOf(state, cycle.head.table), earlier))
    yield* post(state, MESSAGE.changeLeftOut, `${cycleName(cycle)} is started afresh. ${text}`, { cycle }, now);
}

export function byCause(misfits: Misfit[]): { cause: string; changes: Misfit['change'][] }[] {
  return [...new Set(misfits.map(({ cause }) => cause))].map((cause) => ({
    cause,
    changes: misfits.filter((each) => each.cause === cause).map(({ change }) => change),
  }));
}

/** Those of a date that has not run are kept as long as history is, since it may yet be started late. */
export function* tidyDateChanges(
  state: State,
  table: Table,
  { before, current }: { before: Instant; current: IsoDate },
  now: Instant,
): Facts {
  const { name, dateChanges = {} } = table.record;
  for (const [date, changes] of Object.entries(dateChanges)) {
    if (date >= current || (isLoaded(table) && startsLeftOn(state, table, date) > 0)) continue;
    const hasRun = newestOfDate(table, date) !== undefined;
    if (!hasRun && date >= calendarDateAt(state.site.timezone, before)) continue;
    yield { type: 'date-changed', table: name, date, changes: [] };
    if (hasRun) continue;
    const text = `${name} never ran for ${date}, and its changes for that date are dropped: ${listChanges(changes)}.`;
    yield* post(state, MESSAGE.changeUnused, text, { table: name, date }, now);
  }
}
