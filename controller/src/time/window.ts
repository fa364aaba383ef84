import { instantOn, sinceMidnight } from './clock.ts';
import { DAY_SECONDS, modulo } from '@estafet/shared/time/days';
import type { Almanac, Instant, IsoDate, TimeOfDay, TimeWindow } from '@estafet/shared/time/types';

/** When a window opens and closes for a cycle of this date. An end that the window leaves out is left out here. */
export function windowOn(almanac: Almanac, date: IsoDate, window: TimeWindow): { opens?: Instant; closes?: Instant } {
  const { dayStart } = almanac.calendar;
  const from = sinceMidnight(dayStart, window.from ?? dayStart);
  const opens = instantOn(almanac, date, from);
  const opening = window.from === undefined ? {} : { opens };
  if (window.to === undefined) return opening;
  const to = firstAfter(from, window.to);
  const closes = instantOn(almanac, date, to);
  // A window that lies in the skipped hour keeps its length, or its work would expire once a year.
  return { ...opening, closes: closes > opens ? closes : opens + (to - from) * 1000 };
}

/** Whether a clock that shows this time is inside the window, both ends included. */
export function isWithin({ from = 0, to }: TimeWindow, time: TimeOfDay): boolean {
  if (to === undefined) return time >= from % DAY_SECONDS;
  return from + modulo(time - from, DAY_SECONDS) <= firstAfter(from, to);
}

/** An end that is not after its beginning is on a later day. */
function firstAfter(from: TimeOfDay, to: TimeOfDay): TimeOfDay {
  return to > from ? to : from + (modulo(to - from, DAY_SECONDS) || DAY_SECONDS);
}
