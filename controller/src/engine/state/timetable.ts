// A table's schedules with the changes that people have made to them. It is plain data, so another thread can have it.
import { toDay } from '@estafet/shared/time/days';
import type { Almanac, Instant, IsoDate, PlannedStart, ScheduleEntry } from '@estafet/shared/time/types';
import { instantOn } from '../../time/clock.ts';
import { nextStart, startsOn } from '../../time/schedule.ts';
import type { Miss } from './site-records.ts';
import type { Decided, Omission, StartChange } from './start-records.ts';

export interface TimetableVersion {
  version: number;
  /** Its first business date. It lasts until the next version's. */
  from?: IsoDate;
  schedule: ScheduleEntry[];
  almanac: Almanac;
}

export interface Timetable {
  versions: [TimetableVersion, ...TimetableVersion[]];
  /** In the order in which they were made. */
  changes: StartChange[];
  /** It holds for the starts that are later than `after`. */
  suspension?: Decided & { after: Instant };
}

type Placing = Extract<StartChange, { kind: 'add' | 'move' }>;

export interface TableStart extends PlannedStart {
  /** Of the table, for this date. */
  version: number;
  /** The change that has put it at this time. */
  placedBy?: Placing;
  skippedBy?: StartChange;
  /** Set if it is not to be made. */
  omission?: Omission;
}

export function versionOn({ versions }: Timetable, date: IsoDate): TimetableVersion {
  return versions.findLast(({ from = date }) => from <= date) ?? versions[0];
}

export function beginningOf({ from, almanac }: TimetableVersion): Instant {
  return from === undefined ? -Infinity : instantOn(almanac, from, almanac.calendar.dayStart);
}

/** What the schedule alone gives a date. */
export function scheduledOn(timetable: Timetable, date: IsoDate, most?: number): PlannedStart[] {
  const { from = date, schedule, almanac } = versionOn(timetable, date);
  return from <= date ? startsOn(schedule, almanac, date, most) : [];
}

/** In order, with those that are not to be made. `most` bounds how many are taken from the schedule. */
export function timetableOn(timetable: Timetable, date: IsoDate, most?: number): TableStart[] {
  const scheduled = scheduledOn(timetable, date, most).flatMap((start) => asChanged(timetable, start) ?? []);
  const placed = placedStarts(timetable, (change) => change.date === date);
  return [...scheduled, ...placed].sort(inOrder);
}

/**
 * Every start that is strictly later, in order. Two dates can have a start at the same instant.
 * With `toBeMade`, those that are skipped or suspended are left out.
 */
export function* timetableAfter(timetable: Timetable, after: Instant, toBeMade = false): Generator<TableStart> {
  const skipped = timetable.changes.filter(({ kind, at }) => toBeMade && kind === 'skip' && at === undefined);
  const except = new Set(skipped.map(({ date }) => toDay(date)));
  const placed = placedStarts(timetable, ({ at }) => at > after).sort(inOrder);
  const sources = [
    { notBefore: -Infinity, starts: placed.values() },
    ...timetable.versions.map((version, index) => ({
      notBefore: beginningOf(version),
      starts: scheduledAfter(timetable, index, after, except),
    })),
  ];
  for (const start of merged(sources)) {
    if (toBeMade && start.omission?.kind === 'suspended') return;
    if (!toBeMade || !start.omission) yield start;
  }
}

function* scheduledAfter(
  timetable: Timetable,
  index: number,
  after: Instant,
  except: Set<number>,
): Generator<TableStart> {
  const { from, schedule, almanac } = timetable.versions[index] as TimetableVersion;
  const until = timetable.versions[index + 1]?.from;
  const days = { first: from ? toDay(from) : -Infinity, last: until ? toDay(until) - 1 : Infinity, except };
  const next = (at: Instant): PlannedStart | undefined => nextStart(schedule, almanac, at, days);
  for (let start = next(after); start; start = next(start.at)) {
    const changed = asChanged(timetable, start);
    if (changed) yield changed;
  }
}

type Starts = Iterator<TableStart, unknown>;

/** No source is asked before its time, so a fault in a coming version leaves the starts before it alone. */
function* merged(sources: { notBefore: Instant; starts: Starts }[]): Generator<TableStart> {
  const heads: { start: TableStart; starts: Starts }[] = [];
  const advance = (starts: Starts): void => {
    const step = starts.next();
    if (!step.done) heads.push({ start: step.value, starts });
    heads.sort((a, b) => inOrder(a.start, b.start));
  };
  for (;;) {
    const [source] = sources;
    if (source && source.notBefore <= (heads[0]?.start.at ?? Infinity)) {
      sources.shift();
      advance(source.starts);
      continue;
    }
    const first = heads.shift();
    if (!first) return;
    yield first.start;
    advance(first.starts);
  }
}

function inOrder(a: PlannedStart, b: PlannedStart): number {
  return a.at - b.at || toDay(a.date) - toDay(b.date);
}

/** Whether a start that was added or moved takes the place of this one of the schedule's. */
export function standsIn(timetable: Timetable, change: Placing, { date, at }: PlannedStart): boolean {
  if (at === (change.kind === 'move' ? change.scheduledAt : change.at)) return true;
  return change.isOnly === true && scheduledOn(timetable, date, 2).length === 1;
}

/** Undefined if another start takes its place. */
function asChanged(timetable: Timetable, start: PlannedStart): TableStart | undefined {
  const changes = timetable.changes.filter(({ date }) => date === start.date);
  if (changes.some((change) => change.kind !== 'skip' && standsIn(timetable, change, start))) return undefined;
  return judged(timetable, start, changes);
}

export function placedStarts(timetable: Timetable, isWanted: (change: Placing) => boolean): TableStart[] {
  return timetable.changes.flatMap((change, index, all) => {
    if (change.kind === 'skip' || !isWanted(change)) return [];
    return { ...judged(timetable, { date: change.date, at: change.at }, all.slice(index + 1)), placedBy: change };
  });
}

function judged(timetable: Timetable, start: PlannedStart, changes: StartChange[]): TableStart {
  const { version } = versionOn(timetable, start.date);
  const skip = changes.find(
    ({ kind, date, at = start.at }) => kind === 'skip' && date === start.date && at === start.at,
  );
  const { suspension } = timetable;
  const cause = skip ?? (suspension && start.at > suspension.after ? suspension : undefined);
  if (!cause) return { ...start, version };
  const { by, madeAt, reason } = cause;
  return { ...start, version, skippedBy: skip, omission: { kind: skip ? 'skipped' : 'suspended', by, madeAt, reason } };
}

/** Of one date's starts, those that are on record as not made. One record can stand for several in a row. */
export function missesAmong(starts: TableStart[], misses: Miss[]): Map<TableStart, Miss> {
  const own = misses.filter(({ date }) => date === starts[0]?.date);
  return new Map(
    own.flatMap((miss) => {
      const first = starts.findIndex(({ at }) => at === miss.plannedAt);
      return first < 0 ? [] : starts.slice(first, first + miss.count).map((start) => [start, miss] as const);
    }),
  );
}
