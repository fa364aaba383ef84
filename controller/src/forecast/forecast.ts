// What a table will do on each date of a range, by the same functions that the engine asks.
import { invalid } from '@estafet/shared/errors';
import { FORECAST_LIMITS } from '@estafet/shared/limits';
import { didYouMean, matchesPattern } from '@estafet/shared/names';
import { formatTimeOfDay } from '@estafet/shared/time/durations';
import { formatInstant, stretchesOver } from '../time/clock.ts';
import { type Day, DAY_MS, modulo, type Span, toDate, toDay } from '@estafet/shared/time/days';
import { explainMove } from '../time/explanation.ts';
import { describeSchedule } from '../time/schedule.ts';
import { selectionKey } from '../time/selection.ts';
import { Selector } from '../time/selector.ts';
import type { Almanac, Calendar, DaySelection, Instant, IsoDate, ScheduleEntry } from '@estafet/shared/time/types';
import { checkedRange, tooMuch } from '../calendar/range.ts';
import type { TableDefinition, Workload } from '../table/definition.ts';
import { wallTimesOn } from '../time/series.ts';
import { required } from '../engine/state/lookup.ts';
import type { Miss } from '../engine/state/site-records.ts';
import { missesAmong, type TableStart, type Timetable, timetableOn, versionOn } from '../engine/state/timetable.ts';
import { type ChangeNoteKind, noteOnSuspension, notesOnChanges } from './changed-starts.ts';

export interface ForecastDay {
  date: IsoDate;
  /** The scheduled starts of this business date's cycles. */
  starts: string[];
  /** Those that are skipped or suspended, if it has any. */
  omitted?: string[];
  /** Those whose own `when` admits the date, whether or not a cycle is scheduled. */
  workloads: string[];
}

export interface ForecastNote {
  date: IsoDate;
  kind: 'moved' | 'clock-change' | 'no-holidays' | 'started' | 'changed' | ChangeNoteKind;
  /** Empty for a note on the schedule or the calendar. */
  workloads: string[];
  text: string;
}

export interface Forecast {
  table: string;
  timezone: string;
  days: ForecastDay[];
  notes: ForecastNote[];
}

/** Workloads with the same date keys, which are judged once for all of them. */
interface Group {
  selection: DaySelection;
  selector: Selector;
  names: string[];
}

/** A table as the controller has it planned. */
export interface Planned {
  timetable: Timetable;
  /** One for each version of the timetable. */
  tables: TableDefinition[];
  inForce: number;
  /** The dates that have been started ahead of their planned start. */
  usedUp: IsoDate[];
  /** The records of past starts that were skipped or suspended. */
  misses: Miss[];
}

export function forecast(table: TableDefinition, calendar: Calendar, from: IsoDate, to: IsoDate): Forecast {
  const version = { version: 1, schedule: table.schedule, almanac: { calendar, timezone: table.timezone } };
  const timetable: Timetable = { versions: [version], changes: [] };
  return forecastPlanned({ timetable, tables: [table], inForce: 1, usedUp: [], misses: [] }, from, to);
}

export function forecastPlanned(
  { timetable, tables, inForce, usedUp, misses }: Planned,
  from: IsoDate,
  to: IsoDate,
): Forecast {
  const range = checkedRange(from, to, Math.max(...tables.map(({ workloads }) => workloads.length)));
  const versions = new Map(
    timetable.versions.map((version, index) => {
      const table = required(tables[index], 'table');
      return [version, { table, ...groupWorkloads(table.workloads, version.almanac.calendar) }];
    }),
  );
  const days: ForecastDay[] = [];
  const notes = notesOnHolidays(versionOn(timetable, to).almanac.calendar, from, to);
  let { suspension } = timetable;
  let startCount = 0;

  for (let day = range.first; day <= range.last; day++) {
    const date = toDate(day);
    const note = (kind: ForecastNote['kind'], texts: string[], workloads: string[] = []): void => {
      for (const text of new Set(texts)) notes.push({ date, kind, workloads, text });
    };
    const version = versionOn(timetable, date);
    const { almanac } = version;
    const { calendar, timezone } = almanac;
    const { table, groups, members } = required(versions.get(version), 'version');
    for (const [kind, text] of notesOnChanges(timetable, inForce, date, date === from)) note(kind, [text]);
    const isUsedUp = usedUp.includes(date);
    if (isUsedUp) note('started', ['this date has been started already, so its scheduled start will not be made']);
    const planned = isUsedUp ? [] : timetableOn(timetable, date);
    const recorded = missesAmong(planned, misses);
    const isOmitted = (start: TableStart): boolean => start.omission !== undefined || recorded.has(start);
    const starts = planned.filter((start) => !isOmitted(start)).map(({ at }) => at);
    const omitted = planned.filter(isOmitted).map(({ at }) => formatInstant(at, timezone));
    if (suspension && planned.some(({ omission }) => omission?.kind === 'suspended')) {
      note('suspended', [noteOnSuspension(suspension)]);
      suspension = undefined;
    }
    startCount += planned.length;
    if (startCount > FORECAST_LIMITS.starts)
      throw tooMuch(`more than ${FORECAST_LIMITS.starts} starts`, day - range.first);

    const admitted = new Set(groups.filter(({ selector }) => selector.admits(day)));
    days.push({
      date,
      starts: starts.map((at) => formatInstant(at, timezone)),
      ...(omitted.length > 0 && { omitted }),
      workloads: members.filter(({ group }) => admitted.has(group)).map(({ name }) => name),
    });
    const changes = table.schedule.flatMap((entry) => explainClockChanges(entry, almanac, day, starts));
    note('clock-change', changes);
    for (const entry of table.schedule) {
      const moves = movesOn(entry, calendar, day, range).map(
        (move) => `the entry "${describeSchedule(entry)}" is ${move}`,
      );
      note('moved', moves);
    }
    for (const { selection, names } of groups) note('moved', movesOn(selection, calendar, day, range), names);
  }
  return {
    table: required(tables[0], 'table').name,
    timezone: versionOn(timetable, from).almanac.timezone,
    days,
    notes: notes.sort((a, b) => toDay(a.date) - toDay(b.date)),
  };
}

/** The versions of a table, with only the workloads that the pattern names. It may also name one that was `added`. */
export function narrowed(
  tables: TableDefinition[],
  pattern: string | undefined,
  added: string[] = [],
): TableDefinition[] {
  if (pattern === undefined) return tables;
  const picked = tables.map((table) => ({
    ...table,
    workloads: table.workloads.filter(({ name }) => matchesPattern(pattern, name)),
  }));
  const names = [...tables.flatMap(({ workloads }) => workloads.map(({ name }) => name)), ...added];
  if (names.some((name) => matchesPattern(pattern, name))) return picked;
  throw invalid(`${tables[0]?.name} has no workload that matches "${pattern}".${didYouMean(pattern, names)}`);
}

function groupWorkloads(
  workloads: Workload[],
  calendar: Calendar,
): { groups: Group[]; members: { name: string; group: Group }[] } {
  const groups = new Map<string, Group>();
  const members = workloads.map(({ name, when: selection = {} }) => {
    const key = selectionKey(selection);
    const group = groups.get(key) ?? { selection, selector: new Selector(selection, calendar), names: [] };
    groups.set(key, group);
    group.names.push(name);
    return { name, group };
  });
  return { groups: [...groups.values()], members };
}

/** Each move is told once: on the date that it leads to if it can be seen there, or else on the one that it leaves. */
function movesOn(selection: DaySelection, calendar: Calendar, day: Day, range: Span): string[] {
  if (selection.freeDay === undefined && selection.shift === undefined) return [];
  const selector = new Selector(selection, calendar);
  const arrivalAt = (at: Day): Day | undefined =>
    at >= range.first && at <= range.last && selector.admits(at) ? selector.originOf(at) : undefined;
  const origin = arrivalAt(day);
  const moved = origin === undefined || origin === day ? [] : [origin];
  if (selector.picks(day) && selector.isInRange(day)) {
    const destination = selector.destinationOf(day);
    if (destination === undefined || (destination !== day && arrivalAt(destination) !== day)) moved.push(day);
  }
  return moved.map((picked) => explainMove(selection, calendar, picked));
}

/** A list of holidays that nobody extended makes every later holiday a working day. */
function notesOnHolidays({ holidays }: Calendar, from: IsoDate, to: IsoDate): ForecastNote[] {
  const lastYear = holidays.at(-1)?.slice(0, 4);
  if (lastYear === undefined || lastYear >= to.slice(0, 4)) return [];
  const newYear = `${Number(lastYear) + 1}-01-01`;
  const text = `the calendar has no holidays after ${lastYear}`;
  return [{ date: newYear > from ? newYear : from, kind: 'no-holidays', workloads: [], text }];
}

/** What a clock change does to an entry's starts on a date. `starts` are those that no `exclude` took away. */
function explainClockChanges(entry: ScheduleEntry, almanac: Almanac, day: Day, starts: Instant[]): string[] {
  const times = entry.exclude ? undefined : wallTimesOn(entry, almanac, day);
  if (times === undefined) return [];
  return stretchesOver(almanac.timezone, times.first, times.last).flatMap(({ from, offsetMs, priorOffsetMs }) => {
    const [before, after] = [from + priorOffsetMs, from + offsetMs];
    const wall = times.next(Math.min(before, after));
    if (wall >= Math.max(before, after)) return [];
    const isSkip = before < after;
    const change = `the clocks go ${isSkip ? 'forward' : 'back'} from ${clockOf(before)} to ${clockOf(after)}`;
    if (isSkip && times.followClock) return [`${change}, so the starts in between are left out`];
    if (!starts.includes(isSkip ? from : wall - priorOffsetMs)) return [];
    if (times.followClock) return [`${change}, so the starts in between come twice`];
    return [
      `${change}, so the start at ${clockOf(wall)} comes ${isSkip ? `at ${clockOf(after)}` : 'once, the first time'}`,
    ];
  });
}

function clockOf(wall: number): string {
  return formatTimeOfDay(Math.floor(modulo(wall, DAY_MS) / 1000));
}
