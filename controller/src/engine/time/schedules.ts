// Makes every planned start into one cycle, one waiting start or one recorded miss. The table's cursor moves in the
// same commit, so a restart cannot plan a start twice. When the clock takes the cursor back, the ledger tells what ran.
import { messageOf } from '@estafet/shared/errors';
import { ENGINE_LIMITS } from '@estafet/shared/limits';
import { DEFAULT_CALENDAR } from '@estafet/shared/time/calendar';
import { nextStart, startsOn } from '../../time/schedule.ts';
import type { Almanac, Instant, IsoDate, PlannedStart } from '@estafet/shared/time/types';
import { madeStartsOf, scheduledId } from '../flow/cycle-ids.ts';
import { miss, missWaiting, offerStart } from '../flow/starts.ts';
import type { Start } from '../state/cycle-records.ts';
import type { Facts } from '../state/facts.ts';
import { almanacOf, type LoadedTable } from '../state/lookup.ts';
import type { State, Upcoming } from '../state/state.ts';

/** A clock that jumps by years must not hold up the controller: the rest is caught up in later decisions. */
const STARTS_PER_DECISION = 20_000;
const DATE_USED = 'that date has been started already';
const OUTAGE = 'no controller was running';

/** While its calendar is missing, a table's starts are planned by the default one, so that they are missed aloud. */
export function almanacOrDefault(state: State, { plan }: LoadedTable): Almanac {
  return almanacOf(state, plan.table) ?? { calendar: DEFAULT_CALENDAR, timezone: plan.table.timezone };
}

function upcomingOf(state: State, table: LoadedTable): Upcoming {
  const { plan, record, upcoming } = table;
  const almanac = almanacOrDefault(state, table);
  const basis = { plan, calendar: almanac.calendar, after: record.scheduledThrough };
  if (upcoming?.plan === plan && upcoming.calendar === basis.calendar && upcoming.after === basis.after)
    return upcoming;
  return (table.upcoming = { ...basis, ...startAfter(table, almanac, basis.after) });
}

/** It does not throw: the starts before a fault are still made, and views still show the table. */
function startAfter({ plan }: LoadedTable, almanac: Almanac, after: Instant): Pick<Upcoming, 'start' | 'fault'> {
  try {
    return { start: nextStart(plan.table.schedule, almanac, after) };
  } catch (error) {
    return { fault: messageOf(error) };
  }
}

/** The next that will make a cycle. */
export function nextStartOf(state: State, table: LoadedTable): PlannedStart | undefined {
  const [almanac, wasMade] = [almanacOrDefault(state, table), madeStartsOf(table)];
  let { start } = upcomingOf(state, table);
  while (start && (wasMade(start) || isDateUsed(table, almanac, start.date)))
    start = startAfter(table, almanac, start.at).start;
  return start;
}

/** Whether it was started by hand or its time was changed since, a date with one start must not run twice. */
function isDateUsed({ record, plan }: LoadedTable, almanac: Almanac, date: IsoDate, except?: Start): boolean {
  const origins = [
    // To refresh a trial gives the date back to the schedule. To refresh the schedule's own cycle does not.
    ...record.ledger
      .filter((entry) => entry.date === date && (!entry.closed || entry.origin === 'schedule'))
      .map((entry) => entry.origin),
    ...record.waiting.filter((start) => start.date === date && start !== except).map((start) => start.origin.kind),
  ];
  const hasRun = origins.some((origin) => origin !== 'rule' && origin !== 'recover');
  return hasRun && startsOn(plan.table.schedule, almanac, date, 2).length === 1;
}

/** The start of that date that is still to come, and that will not be made now that the date has been started. */
export function usedUpStartOf(state: State, table: LoadedTable, date: IsoDate): PlannedStart | undefined {
  const almanac = almanacOrDefault(state, table);
  if (upcomingOf(state, table).fault !== undefined || !isDateUsed(table, almanac, date)) return undefined;
  return startsOn(table.plan.table.schedule, almanac, date).find(({ at }) => at > table.record.scheduledThrough);
}

/** The dates in a range that have such a start. */
export function usedUpDatesOf(state: State, table: LoadedTable, from: IsoDate, to: IsoDate): IsoDate[] {
  const { ledger, waiting } = table.record;
  const dates = new Set([...ledger, ...waiting].map(({ date }) => date));
  return [...dates].filter((date) => date >= from && date <= to && usedUpStartOf(state, table, date));
}

export function* followSchedule(state: State, table: LoadedTable, now: Instant): Facts {
  const { record } = table;
  const upcoming = upcomingOf(state, table);
  if (upcoming.fault !== undefined) throw new Error(upcoming.fault);
  if (!upcoming.start) return;
  if (upcoming.start.at > now) return state.timers.wake(state.agenda.tables, table, upcoming.start.at);

  const almanac = almanacOrDefault(state, table);
  const due: PlannedStart[] = [];
  let next: PlannedStart | undefined = upcoming.start;
  while (next && next.at <= now && due.length < STARTS_PER_DECISION) {
    due.push(next);
    next = startAfter(table, almanac, next.at).start;
  }
  const last = due.at(-1) ?? upcoming.start;
  yield { type: 'schedule-advanced', table: record.name, through: last.at };
  if (next) state.timers.wake(state.agenda.tables, table, next.at);
  // It is looked at once more, in case a fault is why there is no next start.
  else state.agenda.tables.add(table);

  const isBehind = next !== undefined && next.at <= now;
  const wasMade = madeStartsOf(table);
  // After the clock was set back, a date whose history has been purged may have run too.
  const mayHaveRun = ({ date, at }: PlannedStart): boolean =>
    date <= (record.purgedThrough ?? '') && at <= (record.beforeSetBack?.scheduledThrough ?? -Infinity);
  const caughtUp = due.splice(isBehind ? due.length : Math.max(0, due.length - catchUpCount(table, last.at, now)));
  const isNew = (start: PlannedStart): boolean => !wasMade(start) && !mayHaveRun(start);
  yield* miss(state, table, due.filter(isNew), OUTAGE, now);
  for (const start of caughtUp.filter(isNew)) yield* startPlanned(state, table, almanac, start, now);
}

/** How many of the latest starts that are due are made. */
function catchUpCount({ plan }: LoadedTable, lastAt: Instant, now: Instant): number {
  const isOnTime = now - lastAt <= ENGINE_LIMITS.startGraceMs;
  return { all: ENGINE_LIMITS.waitingStarts, last: 1, none: isOnTime ? 1 : 0 }[plan.table.catchUp];
}

function* startPlanned(state: State, table: LoadedTable, almanac: Almanac, planned: PlannedStart, now: Instant): Facts {
  const { date, at } = planned;
  if (isDateUsed(table, almanac, date)) return yield* miss(state, table, [planned], DATE_USED, now);
  const start: Start = {
    id: scheduledId(table, planned),
    date,
    plannedAt: at,
    origin: { kind: 'schedule' },
    pipelining: true,
  };
  const { catchUp, isCatchUpStated = catchUp !== 'last' } = table.plan.table;
  if (state.site.submissionOff === undefined || !isCatchUpStated) return yield* offerStart(state, table, start, now);
  yield { type: 'start-queued', table: table.record.name, start: { ...start, isPaused: true } };
  yield* dropPausedStarts(state, table, now);
}

/** For waiting starts that a clock took back and has returned: their dates may have been started meanwhile. */
export function* dropRepeatedStarts(state: State, table: LoadedTable, now: Instant): Facts {
  const almanac = almanacOrDefault(state, table);
  for (const start of table.record.waiting.filter(({ origin }) => origin.kind === 'schedule')) {
    if (isDateUsed(table, almanac, start.date, start)) yield* missWaiting(state, table, [start], DATE_USED, now);
  }
}

/** Misses those of the starts from a pause of submission that `catchUp` would not make, if it were switched on now. */
export function* dropPausedStarts(state: State, table: LoadedTable, now: Instant): Facts<Start[]> {
  const paused = table.record.waiting.filter(({ isPaused }) => isPaused);
  const dropped = paused.slice(
    0,
    Math.max(0, paused.length - catchUpCount(table, paused.at(-1)?.plannedAt ?? now, now)),
  );
  yield* missWaiting(state, table, dropped, 'submission was off', now);
  return dropped;
}
