import assert from 'node:assert/strict';
import { Refusal } from '../../shared/src/errors.ts';
import { DEFAULT_CALENDAR } from '../../shared/src/time/calendar.ts';
import { addDays } from '../../shared/src/time/dates.ts';
import { toDay } from '../../shared/src/time/days.ts';
import type { Almanac, Calendar } from '../../shared/src/time/types.ts';

export { parseTimeOfDay as time } from '../../shared/src/time/durations.ts';

export const SEED = 20_261_221;

export const calendarWith = (keys: Partial<Calendar>): Calendar => ({ ...DEFAULT_CALENDAR, ...keys });

export const EASTER = calendarWith({
  holidays: ['2026-04-03', '2026-04-06', '2026-05-01'],
  holidayNames: { '2026-04-03': 'Good Friday' },
});

export const zone = (timezone: string, keys: Partial<Calendar> = {}): Almanac => ({
  timezone,
  calendar: calendarWith(keys),
});

export const datesFrom = (from: string, to: string) =>
  Array.from({ length: toDay(to) - toDay(from) + 1 }, (_, index) => addDays(from, index));

export function assertRefused(act: () => unknown, message: RegExp) {
  assert.throws(act, (error) => {
    assert.ok(error instanceof Refusal, String(error));
    assert.equal(error.kind, 'invalid');
    assert.match(error.message, message);
    return true;
  });
}
