// The time of a start, as an operator types it for a business date.
import { invalid } from '@estafet/shared/errors';
import { parseDate } from '@estafet/shared/time/dates';
import { DAY_MS, toDay } from '@estafet/shared/time/days';
import { parseTimeOfDay } from '@estafet/shared/time/durations';
import type { Almanac, Instant, IsoDate, PlannedStart } from '@estafet/shared/time/types';
import { instantOn, wallAt } from './clock.ts';

const WITH_DATE = /^(\d{4}-\d\d-\d\d)[T ]+(\d\d?:\d\d(?::\d\d)?)((?:\.\d+)?(?:Z|[+-]\d\d:\d\d))?$/;

/** `21:00` and `02:00+1` count as in a schedule. `2026-12-22 02:00` is by the clock on that day, or by its offset. */
export function instantTyped(almanac: Almanac, date: IsoDate, typed: string): Instant {
  if (!/^\s*\d{4}-/.test(typed)) return instantOn(almanac, date, parseTimeOfDay(typed));
  const [, day, time = '', offset] = WITH_DATE.exec(typed.trim()) ?? [];
  if (day !== undefined) {
    const byClock = onClock(almanac, parseDate(day), parseTimeOfDay(time));
    const instant = offset === undefined ? byClock : Date.parse(`${day}T${time}${offset}`);
    if (!Number.isNaN(instant)) return instant - (instant % 1000);
  }
  throw invalid(`"${typed}" is not a time. Write it as 21:00, 02:00+1 or "${date} 21:00".`);
}

/** The time of day of a start, for another business date. */
export function sameTimeOn(almanac: Almanac, start: PlannedStart, date: IsoDate): Instant {
  return onClock(almanac, date, (wallAt(almanac.timezone, start.at) - toDay(start.date) * DAY_MS) / 1000);
}

function onClock({ calendar, timezone }: Almanac, day: IsoDate, seconds: number): Instant {
  return instantOn({ calendar: { ...calendar, dayStart: Math.min(0, seconds) }, timezone }, day, seconds);
}
