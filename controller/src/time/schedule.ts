// A schedule's starts: those of its entries, less those of its `exclude` entries. Equal instants make one start,
// and where two dates ask for the same instant (24:00 and 00:00), it is the later date's.
import { TIME_LIMITS } from '@estafet/shared/limits';
import { businessDate, instantOn } from './clock.ts';
import { parseCron } from './cron.ts';
import { type Day, DAY_MS, type Span, toDate, toDay } from '@estafet/shared/time/days';
import { formatDuration, formatTimeOfDay } from '@estafet/shared/time/durations';
import { describeSelection, searchSpan } from './selection.ts';
import { hoursOf, instantsOf, type Series, wallTimesOn } from './series.ts';
import type { Almanac, Instant, IsoDate, PlannedStart, ScheduleEntry } from '@estafet/shared/time/types';

/** The business dates that a search looks at. */
type Days = Span & { except?: Set<Day> };
const ALL_DAYS: Days = { first: -Infinity, last: Infinity };

/** The first start that is strictly later, or undefined if there is none within the limits of the search. */
export function nextStart(
  schedule: ScheduleEntry[],
  almanac: Almanac,
  after: Instant,
  { first, last, except }: Days = ALL_DAYS,
): PlannedStart | undefined {
  const planner = new Planner(schedule, almanac);
  let best: PlannedStart | undefined;
  for (const day of planner.daysFrom(Math.max(first, toDay(businessDate(almanac, after))))) {
    if (day > last) break;
    if (day < first || except?.has(day)) continue;
    // A date's starts can run on past those of the next, so the search ends only where a date begins too late.
    if (best !== undefined && instantOn(almanac, toDate(day), almanac.calendar.dayStart) > best.at) break;
    const at = planner.startsOn(day)(Math.floor(after) + 1);
    if (at < (best?.at ?? Infinity)) best = { at, date: toDate(day) };
  }
  return best;
}

/** The starts of one business date, in order. */
export function startsOn(schedule: ScheduleEntry[], almanac: Almanac, date: IsoDate, most = Infinity): PlannedStart[] {
  const next = new Planner(schedule, almanac).startsOn(toDay(date));
  const starts: PlannedStart[] = [];
  for (let at = next(-Infinity); at < Infinity && starts.length < most; at = next(at + 1)) starts.push({ at, date });
  return starts;
}

/** Refuses a line that cannot be read or that never fires. */
export function checkCron(text: string): void {
  parseCron(text);
}

/** `at 21:00, mon, fri` or `every 15m from 08:00 until 18:00, every day`. */
export function describeSchedule(entry: ScheduleEntry): string {
  const not = entry.exclude ? 'not ' : '';
  const days = describeSelection(entry);
  if ('cron' in entry) return `${not}at cron "${entry.cron}"${days === describeSelection({}) ? '' : `, ${days}`}`;
  if (entry.everyMs === undefined) return `${not}at ${formatTimeOfDay(entry.at)}, ${days}`;
  const until = entry.until === undefined ? '' : ` until ${formatTimeOfDay(entry.until)}`;
  return `${not}every ${formatDuration(entry.everyMs)} from ${formatTimeOfDay(entry.at)}${until}, ${days}`;
}

/** Serves one search, and keeps count of its work. */
class Planner {
  readonly #almanac: Almanac;
  readonly #wanted: ScheduleEntry[];
  readonly #excluded: ScheduleEntry[];
  /** How many days after its date a start can fall. One is for a skipped hour that pushes it over the day's end. */
  readonly #reachDays: number;
  #exclusionsLeft: number = TIME_LIMITS.excludedStarts;

  constructor(schedule: ScheduleEntry[], almanac: Almanac) {
    const { dayStart } = almanac.calendar;
    const latestMs = schedule.reduce((latest, entry) => Math.max(latest, hoursOf(entry, dayStart).lastMs), 0);
    this.#almanac = almanac;
    this.#wanted = schedule.filter((entry) => !entry.exclude);
    this.#excluded = schedule.filter((entry) => entry.exclude);
    this.#reachDays = Math.floor((latestMs - dayStart * 1000) / DAY_MS) + 1;
  }

  /** The dates that may have a start on this day or later, in order. */
  *daysFrom(today: Day): Generator<Day> {
    const spans = this.#wanted.map((entry) => searchSpan(entry, today - this.#reachDays));
    let day = -Infinity;
    for (const { first, last } of spans.sort((a, b) => a.first - b.first)) {
      for (day = Math.max(day, first); day <= last && this.#exclusionsLeft > 0; day++) yield day;
    }
  }

  startsOn(day: Day): Series {
    const own = this.#seriesOn(this.#wanted, day, day);
    if (own.length === 0) return () => Infinity;
    const rivals = [
      ...this.#seriesOn(this.#excluded, day - this.#reachDays, day + this.#reachDays),
      ...this.#seriesOn(this.#wanted, day + 1, day + this.#reachDays),
    ];
    return (from) => {
      for (let at = earliest(own, from); this.#exclusionsLeft > 0; at = earliest(own, at + 1)) {
        if (at === Infinity || earliest(rivals, at) !== at) return at;
        this.#exclusionsLeft--;
      }
      return Infinity;
    };
  }

  #seriesOn(entries: ScheduleEntry[], first: Day, last: Day): Series[] {
    const series: Series[] = [];
    for (const entry of entries) {
      for (let day = first; day <= last; day++) {
        const times = wallTimesOn(entry, this.#almanac, day);
        if (times !== undefined) series.push(instantsOf(times, this.#almanac.timezone));
      }
    }
    return series;
  }
}

function earliest(series: Series[], from: Instant): Instant {
  return series.reduce((least, next) => Math.min(least, next(from)), Infinity);
}
