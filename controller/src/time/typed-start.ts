// The time of a start, as an operator types it for a business date.
import { invalid } from '@estafet/shared/errors';
import { addDays } from '@estafet/shared/time/dates';
import { DAY_MS, toDay } from '@estafet/shared/time/days';
import type { Almanac, Instant, IsoDate, PlannedStart } from '@estafet/shared/time/types';
import { instantOn, wallAt } from './clock.ts';
import { fallsOn, momentOn, readTime } from './typed-time.ts';

/**
 * `21:00` and `02:00+1` count as in a schedule, and `tue 02:00` is the first Tuesday from the date on.
 * For a start that is `moved`, a date alone keeps its time of day, and `+2h` counts from its time.
 */
export function instantTyped(
  { almanac, date, now }: { almanac: Almanac; date: IsoDate; now: Instant },
  text: string,
  moved?: PlannedStart,
): Instant {
  const { timezone } = almanac;
  const typed = readTime(text, timezone, now);
  const inWholeSeconds = (at: Instant): Instant => at - (at % 1000);
  switch (typed.kind) {
    case 'instant':
      return inWholeSeconds(typed.at);
    case 'relative':
      return inWholeSeconds((moved?.at ?? now) + typed.ms);
    case 'dated':
      if (typed.time !== undefined) return momentOn(timezone, typed.date, typed.time).at;
      if (moved) return sameTimeOn(almanac, moved, typed.date);
      throw invalid(`"${text}" has no time of day. Write it as 21:00, 02:00+1 or "${date} 21:00".`);
    case 'clock': {
      if (typed.weekday === undefined) return instantOn(almanac, date, typed.time);
      let day = date;
      while (!fallsOn(typed, day)) day = addDays(day, 1);
      return momentOn(timezone, day, typed.time).at;
    }
  }
}

/** The time of day of a start, for another business date. */
export function sameTimeOn({ timezone }: Almanac, start: PlannedStart, date: IsoDate): Instant {
  return momentOn(timezone, date, (wallAt(timezone, start.at) - toDay(start.date) * DAY_MS) / 1000).at;
}
