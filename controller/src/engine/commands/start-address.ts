// From a date and a time to one planned start, or to a refusal that says what would work.
import type { Almanac, Instant, IsoDate } from '@estafet/shared/time/types';
import { businessDate } from '../../time/clock.ts';
import { instantTyped } from '../../time/typed-start.ts';
import { commandLine } from '../messages/spelling.ts';
import { listStartTimes, startTime } from '../messages/start-words.ts';
import type { LoadedTable } from '../state/lookup.ts';
import { isDateUsed, madeStartsOf, timetableOf } from '../state/planned-starts.ts';
import { type TableStart, type Timetable, timetableOn, versionOn } from '../state/timetable.ts';
import { conflict, findTable } from './address.ts';
import type { Context } from './command.ts';

export interface StartAddress {
  table: string;
  date: IsoDate;
  /** Which start, if the date has several. */
  at?: string;
}

/** One business date of a table, as it is planned. */
export interface PlannedDate {
  table: LoadedTable;
  name: string;
  date: IsoDate;
  timetable: Timetable;
  almanac: Almanac;
  starts: TableStart[];
  isPast: boolean;
  now: Instant;
  /** Nothing up to here can be planned any more. */
  through: Instant;
  timeOf: (at: Instant) => string;
  /** The command line of a verb for this date. */
  command: (verb: string, ...flags: string[]) => string;
}

export function findDate({ state, now }: Context, { table: typed, date }: StartAddress): PlannedDate {
  const table = findTable(state, typed);
  const { name, scheduledThrough } = table.record;
  const timetable = timetableOf(state, table);
  const { almanac } = versionOn(timetable, date);
  return {
    ...{ table, name, date, timetable, almanac, now },
    starts: timetableOn(timetable, date),
    isPast: date < businessDate(almanac, now),
    through: Math.max(now, scheduledThrough),
    timeOf: (at) => startTime({ date, at }, almanac.timezone),
    command: (verb, ...flags) => commandLine(...verb.split(' '), name, '--date', date, ...flags),
  };
}

export function checkNotUsed({ table, name, date, timetable, command }: PlannedDate): void {
  if (!isDateUsed(table, timetable, date)) return;
  throw conflict(`${name} has been started for ${date} already. To see that cycle: ${command('report')}`);
}

export function checkHasStarts(day: PlannedDate): void {
  if (day.starts.length > 0) return;
  const { schedule } = versionOn(day.timetable, day.date);
  const cause = schedule.length === 0 ? 'it has no schedule' : 'its schedule does not select that date';
  const remedy = day.isPast ? '' : ` To add a start: ${day.command('plan add')}`;
  throw conflict(`${day.name} does not run on ${day.date}: ${cause}.${remedy}`);
}

export function findStart(day: PlannedDate, typed: string | undefined, otherwise = ''): TableStart {
  checkHasStarts(day);
  const { name, date, almanac, starts } = day;
  const times = (some: TableStart[]): string =>
    listStartTimes(
      date,
      some.map(({ at }) => at),
      almanac.timezone,
    );
  const coming = starts.filter(({ at }) => at > day.through);
  if (typed === undefined) {
    if (starts[0] && starts.length === 1) return starts[0];
    if (coming.length === 0) throw conflict(`All ${starts.length} starts of ${name} for ${date} are past.`);
    const cause = `${name} has ${starts.length} starts for ${date}. Still to come: ${times(coming)}.`;
    throw conflict(`${cause} Name one with --at${otherwise}.`);
  }
  const at = instantTyped(day, typed);
  const found =
    starts.find((start) => start.at === at) ??
    starts.find(({ placedBy }) => placedBy?.kind === 'move' && placedBy.scheduledAt === at);
  if (found) return found;
  const known = times(coming.length > 0 ? coming : starts);
  throw conflict(`${name} has no start at ${day.timeOf(at)} for ${date}. It starts at ${known}.`);
}

export function checkToCome(day: PlannedDate, start: TableStart): void {
  const subject = `The start of ${day.name} for ${day.date} at ${day.timeOf(start.at)}`;
  const waiting = day.table.record.waiting.find(({ date, plannedAt }) => date === day.date && plannedAt === start.at);
  if (waiting) {
    const callOff = commandLine('refresh', day.name, '--cycle', waiting.id);
    throw conflict(`${subject} is due already, and waits its turn. To call it off: ${callOff}`);
  }
  if (madeStartsOf(day.table)(start))
    throw conflict(`${subject} has been made already. To see it: ${commandLine('history', day.name)}`);
  if (start.at <= day.through) throw conflict(`${subject} is past. To run that date now: ${day.command('start')}`);
}
