// The one place that says which starts a loaded table has, with skips, additions, moves, a suspension and dated
// versions counted. `planOn` in dated-versions.ts gives the version that a start's cycle opens with.
import { Refusal } from '@estafet/shared/errors';
import { DEFAULT_CALENDAR } from '@estafet/shared/time/calendar';
import type { Almanac, IsoDate } from '@estafet/shared/time/types';
import { formatInstant } from '../../time/clock.ts';
import type { Start } from './cycle-records.ts';
import { planNumbered } from './dated-versions.ts';
import { almanacOf, type LoadedTable } from './lookup.ts';
import type { Plan } from './plan.ts';
import type { State, Table } from './state.ts';
import {
  scheduledOn,
  type TableStart,
  type Timetable,
  timetableAfter,
  timetableOn,
  type TimetableVersion,
} from './timetable.ts';

/** While its calendar is missing, a table's starts are planned by the default one, so that they are missed aloud. */
export function almanacOrDefault(state: State, { plan }: { plan: Plan }): Almanac {
  return almanacOf(state, plan.table) ?? { calendar: DEFAULT_CALENDAR, timezone: plan.table.timezone };
}

/** A schedule that cannot be worked out says so when its start is due. It must not stop a view, or a command halfway. */
export function unlessRefused<Value>(work: () => Value, otherwise: Value): Value {
  try {
    return work();
  } catch (error) {
    if (error instanceof Refusal) return otherwise;
    throw error;
  }
}

export function timetableOf(state: State, table: LoadedTable): Timetable {
  const { dated = [], startChanges: changes = [], suspension: since, scheduledThrough } = table.record;
  // A clock that is set back takes the suspension back with it.
  const suspension = since && { ...since, after: Math.min(since.madeAt, scheduledThrough) };
  const planned = ({ version, from }: Pick<TimetableVersion, 'version' | 'from'>): TimetableVersion => {
    const plan = planNumbered(table, version) ?? table.plan;
    return { version, from, schedule: plan.table.schedule, almanac: almanacOrDefault(state, { plan }) };
  };
  const [first = { version: table.plan.version }, ...later] = dated;
  return { versions: [planned(first), ...later.map(planned)], changes, suspension };
}

/** Every start of a business date, past or coming, in order. Those with an `omission` are not made. */
export function plannedStartsOn(state: State, table: LoadedTable, date: IsoDate, most?: number): TableStart[] {
  return timetableOn(timetableOf(state, table), date, most);
}

/** The starts that will yet make a cycle, in order and without end. */
export function* comingStarts(state: State, table: LoadedTable, after = -Infinity): Generator<TableStart> {
  const [timetable, wasMade] = [timetableOf(state, table), madeStartsOf(table)];
  for (const start of timetableAfter(timetable, Math.max(after, table.record.scheduledThrough), true)) {
    if (!wasMade(start) && !isDateUsed(table, timetable, start.date)) yield start;
  }
}

/** Those of them that belong to one business date. */
export function comingStartsOn(state: State, table: LoadedTable, date: IsoDate): TableStart[] {
  const timetable = timetableOf(state, table);
  if (isDateUsed(table, timetable, date)) return [];
  return timetableOn(timetable, date).filter(stillToCome(table));
}

export function stillToCome(table: LoadedTable): (start: TableStart) => boolean {
  const wasMade = madeStartsOf(table);
  return (start) => !start.omission && start.at > table.record.scheduledThrough && !wasMade(start);
}

/** Whether it was started by hand or its time was changed since, a date with one start must not run twice. */
export function isDateUsed({ record }: LoadedTable, timetable: Timetable, date: IsoDate, except?: Start): boolean {
  const origins = [
    // To refresh a trial gives the date back to the schedule. To refresh the schedule's own cycle does not.
    ...record.ledger
      .filter((entry) => entry.date === date && (!entry.closed || entry.origin === 'schedule'))
      .map((entry) => entry.origin),
    ...record.waiting.filter((start) => start.date === date && start !== except).map((start) => start.origin.kind),
  ];
  const hasRun = origins.some((origin) => origin !== 'rule' && origin !== 'recover');
  if (!hasRun || scheduledOn(timetable, date, 2).length > 1) return false;
  return timetableOn(timetable, date).filter(({ omission }) => omission?.kind !== 'skipped').length <= 1;
}

/** `1400Z`, which ends the id of its cycle. A start that is moved keeps it, and one that is added has its day too. */
export function startLabel({ at, placedBy }: Pick<TableStart, 'at' | 'placedBy'>): string {
  const text = formatInstant(placedBy?.kind === 'move' ? placedBy.scheduledAt : at, 'UTC');
  const time = text.slice(placedBy?.kind === 'add' ? 5 : 11, 19);
  return `${time.replace(/:00$/, '').replaceAll(/[:-]/g, '')}Z`;
}

/** Tells whether a planned start has its cycle already, under whatever name the table had then. */
export function madeStartsOf({ record }: Table): (start: TableStart) => boolean {
  const made = new Set([...record.ledger, ...record.waiting].map(({ id }) => id.slice(id.indexOf('.') + 1)));
  return (start) => made.has(`${start.date}.${startLabel(start)}`);
}
