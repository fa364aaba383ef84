// What one schedule entry asks for on one business date: first as wall times, then as instants.
import { MINUTE_MS } from '@estafet/shared/time/durations';
import { sinceMidnight, stretchesOver } from './clock.ts';
import { type Cron, parseCron } from './cron.ts';
import { countBelow, type Day, DAY_MS, DAY_SECONDS, modulo } from '@estafet/shared/time/days';
import { Selector } from './selector.ts';
import type { Almanac, Instant, ScheduleEntry, TimeOfDay } from '@estafet/shared/time/types';

/** Gives the first member of a series that is not before `from`, or Infinity. */
export type Series = (from: number) => number;

/** Wall times, all of them between `first` and `last`. */
export interface WallTimes {
  first: number;
  last: number;
  next: Series;
  /** They come whenever the clock shows them: not in the skipped hour, and twice in the repeated one. */
  followClock: boolean;
}

export function wallTimesOn(entry: ScheduleEntry, { calendar }: Almanac, day: Day): WallTimes | undefined {
  if (!new Selector(entry, calendar).admits(day)) return undefined;
  const { firstMs, lastMs } = hoursOf(entry, calendar.dayStart);
  const [first, last] = [day * DAY_MS + firstMs, day * DAY_MS + lastMs];
  const within = (next: Series, followClock: boolean): WallTimes | undefined => {
    const bounded: Series = (from) => {
      const wall = from > last ? Infinity : next(Math.max(from, first));
      return wall > last ? Infinity : wall;
    };
    return bounded(first) === Infinity ? undefined : { first, last, next: bounded, followClock };
  };
  if ('cron' in entry) {
    const cron = parseCron(entry.cron);
    return within(cronSeries(cron, day), cron.followsClock);
  }
  const stepMs = entry.everyMs || DAY_MS;
  return within((from) => first + Math.ceil((from - first) / stepMs) * stepMs, entry.everyMs !== undefined);
}

/** The earliest and the latest that an entry can start, from the midnight that begins its business date. */
export function hoursOf(entry: ScheduleEntry, dayStart: TimeOfDay): { firstMs: number; lastMs: number } {
  const first = 'cron' in entry ? dayStart : sinceMidnight(dayStart, entry.at);
  const firstMs = first * 1000;
  if (!('cron' in entry)) {
    const { everyMs, until } = entry;
    if (everyMs === undefined) return { firstMs, lastMs: firstMs };
    if (until !== undefined)
      return { firstMs, lastMs: Math.max(until, first + modulo(until - first, DAY_SECONDS)) * 1000 };
  }
  return { firstMs, lastMs: firstMs + DAY_MS - modulo(first - dayStart, DAY_SECONDS) * 1000 - 1 };
}

/** Cron's fields name the calendar's days, of which a business date may touch two. */
function cronSeries(cron: Cron, day: Day): Series {
  const midnights = [day, day + 1].filter((candidate) => cron.firesOn(candidate)).map((found) => found * DAY_MS);
  return (from) => {
    for (const midnight of midnights) {
      const minute = cron.minutes[countBelow(cron.minutes, (from - midnight) / MINUTE_MS)];
      if (minute !== undefined) return midnight + minute * MINUTE_MS;
    }
    return Infinity;
  };
}

export function instantsOf({ first, last, next, followClock }: WallTimes, timezone: string): Series {
  const stretches = stretchesOver(timezone, first, last);
  return (from: Instant) => {
    for (const stretch of stretches) {
      if (from >= stretch.to) continue;
      // Fixed times go on from where the clock stood before it was changed: none is lost, and none comes twice.
      const resumeAt = stretch.from + (followClock ? stretch.offsetMs : stretch.priorOffsetMs);
      const wall = next(from <= stretch.from ? resumeAt : Math.max(resumeAt, from + stretch.offsetMs));
      if (wall - stretch.offsetMs < stretch.to) return Math.max(wall - stretch.offsetMs, stretch.from);
    }
    return Infinity;
  };
}
