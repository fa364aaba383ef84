// The stretch of time that `plan show` is asked for.
import { invalid } from '@estafet/shared/errors';
import { PLANNING_LIMITS } from '@estafet/shared/limits';
import { addDays, parseDate } from '@estafet/shared/time/dates';
import { DAY_MS, toDay } from '@estafet/shared/time/days';
import { formatDuration, parseDuration, parseTimeOfDay } from '@estafet/shared/time/durations';
import type { Instant, IsoDate } from '@estafet/shared/time/types';
import { calendarDateAt, formatInstant, instantOfWall, nextInstantAt } from '../time/clock.ts';
import { parseMoment } from '../time/moment.ts';

export interface Range {
  from: Instant;
  to: Instant;
}

const TIME_OF_DAY = /^\d\d?:\d\d/;
/** A weekday with a time, or an instant with its offset. */
const AS_MOMENT = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +\d\d?:|^\d{4}-.*:\d\d(\.\d+)? *(z|[+-]\d\d:?\d\d)$/i;
const DATE_AND_TIME = /^(.+?)(?:[Tt ]+(\d\d?:\d\d.*))?$/;
const NAMED_DAYS = new Map(Object.entries({ yesterday: -1, today: 0, tomorrow: 1 }));

export function rangeOf(typed: { from?: string; to?: string }, timezone: string, now: Instant): Range {
  const { planBeforeMs, planRangeMs, planAheadMs } = PLANNING_LIMITS;
  const [first, last] = [typed.from?.trim(), typed.to?.trim()];
  const today = calendarDateAt(timezone, now);
  const rangeOn = (day: IsoDate): Range => {
    const given = first === undefined ? undefined : instantOf(first, { timezone, now, day, base: now, isEnd: false });
    const base = given ?? now;
    const to = last === undefined ? base + DAY_MS : instantOf(last, { timezone, now, day, base, isEnd: true });
    return { from: given ?? (to > now ? now - planBeforeMs : to - DAY_MS), to };
  };
  // At 03:00, "from 18:00 to 06:00" is the night that is under way.
  const sinceYesterday = rangeOn(addDays(today, -1));
  const isUnderWay = [first, last].every((each) => TIME_OF_DAY.test(each ?? '')) && sinceYesterday.to > now;
  const { from, to } = isUnderWay ? sinceYesterday : rangeOn(today);

  const shown = (at: Instant): string => formatInstant(at, timezone).slice(0, 16).replace('T', ' ');
  if (to <= from)
    throw invalid(
      `The range would end at ${shown(to)}, which is not after its beginning at ${shown(from)}. Give --to a later time than --from.`,
    );
  if (to - from > planRangeMs)
    throw invalid(
      `That is a range of ${formatDuration(to - from)}, and the limit is ${formatDuration(planRangeMs)}. Ask for a part of it.`,
    );
  if (to - now > planAheadMs) {
    const fix = 'For a later night: estafet simulate --all --date DATE';
    throw invalid(`${shown(to)} is more than ${formatDuration(planAheadMs)} ahead, which is the limit. ${fix}`);
  }
  return { from, to };
}

interface Reading {
  timezone: string;
  now: Instant;
  /** Of a time of day that begins the range. */
  day: IsoDate;
  /** What `+6h`, and a time of day or a weekday that ends the range, count from. */
  base: Instant;
  isEnd: boolean;
}

/** A date that ends the range counts in full. */
function instantOf(typed: string, { timezone, now, day, base, isEnd }: Reading): Instant {
  const on = (date: IsoDate, seconds: number): Instant =>
    instantOfWall(timezone, toDay(date) * DAY_MS + seconds * 1000);
  if (typed.toLowerCase() === 'now') return now;
  if (typed.startsWith('-')) return now - parseDuration(typed.slice(1));
  if (typed.startsWith('+')) return base + parseDuration(typed.slice(1));
  if (TIME_OF_DAY.test(typed))
    return isEnd ? nextInstantAt(timezone, parseTimeOfDay(typed), base) : on(day, parseTimeOfDay(typed));
  if (AS_MOMENT.test(typed)) return parseMoment(typed, timezone, isEnd ? base : now).at;
  const [, dateText = '', time] = DATE_AND_TIME.exec(typed) ?? [];
  const days = NAMED_DAYS.get(dateText.toLowerCase());
  if (days === undefined && !/\d{4}/.test(dateText))
    throw invalid(
      `"${typed}" is not a time. Write now, 21:00, "sun 02:00", 2027-03-01, "2027-03-01 21:00", +6h or -2h.`,
    );
  const date = days === undefined ? parseDate(dateText) : addDays(calendarDateAt(timezone, now), days);
  return time === undefined ? on(date, isEnd ? DAY_MS / 1000 : 0) : on(date, parseTimeOfDay(time));
}
