import { formatInstant } from '../time/clock.ts';
import { ALL_DAYS, DAY_MS } from '@estafet/shared/time/days';
import type { Instant } from '@estafet/shared/time/types';

const END_OF_DATES = ALL_DAYS.last * DAY_MS;

/** Null for what does not apply, or will never come. That includes whatever lies past the last date that can be written. */
export function timeIn(timezone: string, at: Instant | null | undefined): string | null {
  return at === null || at === undefined || !(Math.abs(at) <= END_OF_DATES) ? null : formatInstant(at, timezone);
}
