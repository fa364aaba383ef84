// Makes every planned start into one cycle, one waiting start or one recorded miss. The table's cursor moves in the
// same commit, so neither a restart nor a clock that is set back can plan a start twice.
import { messageOf } from '@estafet/shared/errors';
import { ENGINE_LIMITS } from '@estafet/shared/limits';
import { DEFAULT_CALENDAR } from '@estafet/shared/time/calendar';
import { nextStart, startsOn } from '@estafet/shared/time/schedule';
import type { Almanac, Calendar, Instant, PlannedStart } from '@estafet/shared/time/types';
import { scheduledId } from '../flow/cycle-ids.ts';
import { miss, offerStart } from '../flow/starts.ts';
import type { Facts } from '../state/facts.ts';
import { almanacOf, type LoadedTable } from '../state/lookup.ts';
import type { Plan } from '../state/plan.ts';
import type { State } from '../state/state.ts';

/** The next start, kept because the search can be long. */
export interface Upcoming {
  plan: Plan;
  calendar: Calendar;
  after: Instant;
  start?: PlannedStart;
  fault?: string;
}

/** A clock that jumps by years must not hold up the controller: the rest is caught up in later decisions. */
const STARTS_PER_DECISION = 20_000;
const OUTAGE = 'no controller was running';

/** While its calendar is missing, a table's starts are planned by the default one, so that they are missed aloud. */
export function almanacOrDefault(state: State, { plan }: LoadedTable): Almanac {
  return almanacOf(state, plan.table) ?? { calendar: DEFAULT_CALENDAR, timezone: plan.table.timezone };
}

export function upcomingOf(state: State, table: LoadedTable): Upcoming {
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

export function* followSchedule(state: State, table: LoadedTable, now: Instant): Facts {
  const { record, plan } = table;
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
  const isOnTime = now - last.at <= ENGINE_LIMITS.startGraceMs;
  const caughtUp = { all: ENGINE_LIMITS.waitingStarts, last: 1, none: isOnTime ? 1 : 0 }[plan.table.catchUp];
  const missed = due.splice(0, isBehind ? due.length : Math.max(0, due.length - caughtUp));
  yield* miss(state, table, missed, OUTAGE, now);
  for (const start of due) yield* startPlanned(state, table, almanac, start, now);
}

function* startPlanned(state: State, table: LoadedTable, almanac: Almanac, planned: PlannedStart, now: Instant): Facts {
  const { date, at } = planned;
  const { ledger, waiting } = table.record;
  const origins = [
    ...ledger.filter((entry) => entry.date === date && !entry.closed).map((entry) => entry.origin),
    ...waiting.filter((start) => start.date === date).map((start) => start.origin.kind),
  ];
  // Whether it was started by hand or its time was changed since, a date with one start must not run twice.
  const hasRun = origins.some((origin) => origin !== 'rule' && origin !== 'recover');
  if (hasRun && startsOn(table.plan.table.schedule, almanac, date).length === 1) {
    return yield* miss(state, table, [planned], 'that date has been started already', now);
  }
  const id = scheduledId(table, planned);
  yield* offerStart(state, table, { id, date, plannedAt: at, origin: { kind: 'schedule' }, pipelining: true }, now);
}
