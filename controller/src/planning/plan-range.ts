// The stretch of time that `plan show` is asked for.
import { invalid } from '@estafet/shared/errors';
import { PLANNING_LIMITS } from '@estafet/shared/limits';
import { addDays } from '@estafet/shared/time/dates';
import { DAY_MS } from '@estafet/shared/time/days';
import { formatDuration } from '@estafet/shared/time/durations';
import type { Instant, IsoDate } from '@estafet/shared/time/types';
import { calendarDateAt, formatInstant } from '../time/clock.ts';
import { type ClockTime, momentAfter, momentOn, readTime, type TypedTime } from '../time/typed-time.ts';

export interface Range {
  from: Instant;
  to: Instant;
}

export function rangeOf(typed: { from?: string; to?: string }, timezone: string, now: Instant): Range {
  const { planBeforeMs, planRangeMs, planAheadMs } = PLANNING_LIMITS;
  const [first, last] = [typed.from, typed.to].map((text) =>
    text === undefined ? undefined : readTime(text, timezone, now),
  );
  const today = calendarDateAt(timezone, now);
  const rangeOn = (day: IsoDate): Range => {
    const given =
      first && (isTimeOfDay(first) ? momentOn(timezone, day, first.time) : momentAfter(first, timezone, now)).at;
    const base = given ?? now;
    const to = last ? endOf(last, timezone, base, now) : base + DAY_MS;
    return { from: given ?? (to > now ? now - planBeforeMs : to - DAY_MS), to };
  };
  // At 03:00, "from 18:00 to 06:00" is the night that is under way.
  const sinceYesterday = rangeOn(addDays(today, -1));
  const isUnderWay = [first, last].every(isTimeOfDay) && sinceYesterday.to > now;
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

function isTimeOfDay(typed: TypedTime | undefined): typed is ClockTime & { weekday: undefined } {
  return typed?.kind === 'clock' && typed.weekday === undefined;
}

/** A date counts in full. `+6h` counts from the range's beginning, and `-2h` from now. */
function endOf(typed: TypedTime, timezone: string, beginning: Instant, now: Instant): Instant {
  if (typed.kind === 'dated' && typed.time === undefined) return momentOn(timezone, typed.date, DAY_MS / 1000).at;
  return momentAfter(typed, timezone, typed.kind === 'relative' && typed.ms < 0 ? now : beginning).at;
}
