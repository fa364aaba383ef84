// Between instants and what a time zone's clocks show. A "wall" time is that reading, in milliseconds as if it were UTC.
import { MINUTE_MS } from '@estafet/shared/time/durations';
import { IANAZone } from 'luxon';
import { type Day, DAY_MS, DAY_SECONDS, modulo, toDate, toDay, twoDigits } from '@estafet/shared/time/days';
import { Memo } from './memo.ts';
import type { Almanac, Instant, IsoDate, TimeOfDay } from '@estafet/shared/time/types';
import { sourceInUse } from './zone-sources.ts';

/** The time from one clock change up to the next. */
export interface OffsetPeriod {
  from: Instant;
  to: Instant;
  offsetMs: number;
  /** The offset up to `from`. */
  priorOffsetMs: number;
}

/** A zone's offsets in one UTC day. No zone changes its clocks twice in a day. */
interface DayOffsets {
  beforeMs: number;
  changeAt: Instant;
  afterMs: number;
}

/** The runtime knows more of these, and takes BST for Bangladesh and IST for India. */
const THREE_LETTER_ZONES = /^(UTC|UCT|GMT|CET|EET|MET|WET|EST|MST|HST|PRC|ROC|ROK)$/i;

export function isTimezone(name: string): boolean {
  if (/^[a-z]{3}$/i.test(name)) return THREE_LETTER_ZONES.test(name);
  return /^[a-z]/i.test(name) && IANAZone.isValidZone(name);
}

// Working out an offset takes microseconds, so it is done once for each day.
const knownOffsets = new Memo<string, Memo<Day, DayOffsets>>();

function offsetsOn(timezone: string, day: Day): DayOffsets {
  return knownOffsets.get(timezone, () => new Memo()).get(day, () => lookUpOffsets(timezone, day));
}

function lookUpOffsets(timezone: string, day: Day): DayOffsets {
  if (timezone === 'UTC') return { beforeMs: 0, changeAt: Infinity, afterMs: 0 };
  const { rules } = sourceInUse(timezone);
  const offsetMs = (second: number): number => rules(second) * 1000;
  let [early, late] = [day * DAY_SECONDS - 1, (day + 1) * DAY_SECONDS - 1];
  const [beforeMs, afterMs] = [offsetMs(early), offsetMs(late)];
  if (beforeMs === afterMs) return { beforeMs, changeAt: Infinity, afterMs };
  while (late - early > 1) {
    const middle = Math.floor((early + late) / 2);
    if (offsetMs(middle) === beforeMs) early = middle;
    else late = middle;
  }
  return { beforeMs, changeAt: late * 1000, afterMs };
}

export function wallAt(timezone: string, instant: Instant): number {
  const { beforeMs, changeAt, afterMs } = offsetsOn(timezone, Math.floor(instant / DAY_MS));
  return instant + (instant < changeAt ? beforeMs : afterMs);
}

/** The stretches in which the clocks can show these wall times, in order. The outer two are left open. */
export function stretchesOver(timezone: string, fromWall: number, toWall: number): [OffsetPeriod, ...OffsetPeriod[]] {
  const firstDay = Math.floor(fromWall / DAY_MS) - 1;
  const offsetMs = offsetsOn(timezone, firstDay).beforeMs;
  let current: OffsetPeriod = { from: -Infinity, to: Infinity, offsetMs, priorOffsetMs: offsetMs };
  const stretches: [OffsetPeriod, ...OffsetPeriod[]] = [current];
  for (let day = firstDay; day <= toWall / DAY_MS + 1; day++) {
    const { beforeMs, changeAt, afterMs } = offsetsOn(timezone, day);
    if (changeAt === Infinity) continue;
    current.to = changeAt;
    current = { from: changeAt, to: Infinity, offsetMs: afterMs, priorOffsetMs: beforeMs };
    stretches.push(current);
  }
  return stretches;
}

/** The first instant at which the clocks have reached this wall time. */
export function instantOfWall(timezone: string, wall: number): Instant {
  const stretches = stretchesOver(timezone, wall, wall);
  const { from, offsetMs } = stretches.find((stretch) => wall - stretch.offsetMs < stretch.to) ?? stretches[0];
  return Math.max(from, wall - offsetMs);
}

/** `2026-12-21T21:00:00.000+07:00`. */
export function formatInstant(instant: Instant, timezone: string): string {
  // Before standard time an offset could have seconds, which ISO 8601 cannot write.
  const minutes = Math.round((wallAt(timezone, instant) - instant) / MINUTE_MS);
  const offset = `${twoDigits(Math.floor(Math.abs(minutes) / 60))}:${twoDigits(Math.abs(minutes) % 60)}`;
  return new Date(instant + minutes * MINUTE_MS).toISOString().slice(0, -1) + (minutes < 0 ? '-' : '+') + offset;
}

export function calendarDateAt(timezone: string, instant: Instant): IsoDate {
  return toDate(Math.floor(wallAt(timezone, instant) / DAY_MS));
}

export function timeOfDayAt(timezone: string, instant: Instant): TimeOfDay {
  return Math.floor(modulo(wallAt(timezone, instant), DAY_MS) / 1000);
}

/** The date whose day has begun. It never goes back, though the clocks may fall back across `dayStart`. */
export function businessDate({ calendar, timezone }: Almanac, instant: Instant): IsoDate {
  const dayStartMs = calendar.dayStart * 1000;
  const day = Math.floor((wallAt(timezone, instant) - dayStartMs) / DAY_MS);
  return toDate(instant >= instantOfWall(timezone, (day + 1) * DAY_MS + dayStartMs) ? day + 1 : day);
}

/** Seconds from the midnight that begins a business date: a time before `dayStart` falls on the next day. */
export function sinceMidnight(dayStart: TimeOfDay, time: TimeOfDay): number {
  return time < dayStart ? time + DAY_SECONDS : time;
}

/** A time in the skipped hour gives the first instant after it, and one in the repeated hour its first coming. */
export function instantOn({ calendar, timezone }: Almanac, date: IsoDate, time: TimeOfDay): Instant {
  return instantOfWall(timezone, toDay(date) * DAY_MS + sinceMidnight(calendar.dayStart, time) * 1000);
}

/** When the clocks next show this time, strictly later. `06:00+1` is never on the day of `after` itself. */
export function nextInstantAt(timezone: string, time: TimeOfDay, after: Instant): Instant {
  for (let day = Math.floor(wallAt(timezone, after) / DAY_MS); ; day++) {
    const instant = instantOfWall(timezone, day * DAY_MS + time * 1000);
    if (instant > after) return instant;
  }
}
