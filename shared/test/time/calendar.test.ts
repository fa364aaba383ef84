import assert from 'node:assert/strict';
import { addWorkdays, DEFAULT_CALENDAR, isSpecialDay, isWorkday } from '../../src/time/calendar.ts';
import { WEEKDAYS } from '../../src/time/days.ts';
import type { Calendar, SpecialDay } from '../../src/time/types.ts';
import { assertRefused, calendarWith, datesFrom, EASTER } from '../../../test/support/dates.ts';

const inMay = (calendar: Calendar, special: SpecialDay) =>
  datesFrom('2026-05-01', '2026-05-31')
    .filter((date) => isSpecialDay(calendar, date, special))
    .map((date) => Number(date.slice(8)));

describe('calendars', () => {
  it('lets a listed working day beat both weekend and holiday', () => {
    const calendar = calendarWith({ holidays: ['2026-12-24', '2026-12-25'], workdays: ['2026-12-24', '2026-12-26'] });
    const worked = datesFrom('2026-12-23', '2026-12-27').map((date) => isWorkday(calendar, date));
    assert.deepEqual(worked, [true, true, false, true, false]);
  });

  it('counts working days from a day off, both ways', () => {
    assert.deepEqual(
      [1, 5, 6, 20, 30, -1, -6, -30, 0].map((count) => addWorkdays(DEFAULT_CALENDAR, '1997-09-28', count).slice(5)),
      ['09-29', '10-03', '10-06', '10-24', '11-07', '09-26', '09-19', '08-18', '09-28'],
    );
    assert.equal(addWorkdays(EASTER, '2026-04-02', 1), '2026-04-07');
  });

  it('finds the special days around holidays', () => {
    const calendar = calendarWith({ holidays: ['2026-05-01', '2026-05-14', '2026-05-25', '2026-05-29'] });
    assert.deepEqual(inMay(calendar, 'IDAO'), [4, 11, 15, 18, 26]);
    assert.deepEqual(inMay(calendar, 'IWWD'), [4, 11, 18, 26]);
    assert.deepEqual(inMay(calendar, 'FWWD'), [8, 15, 22, 28]);
    assert.deepEqual([inMay(calendar, 'IMWD'), inMay(calendar, 'FMWD'), inMay(calendar, 'EMON')], [[4], [28], [31]]);
    assert.deepEqual([inMay(calendar, 'WORKDAY').length, inMay(calendar, 'OFFDAY').length], [17, 14]);
  });

  it('begins the week after the weekend, wherever that lies', () => {
    assert.deepEqual(inMay(calendarWith({ weekend: ['fri', 'sat'] }), 'IWWD'), [3, 10, 17, 24, 31]);
    assert.deepEqual(inMay(calendarWith({ weekend: ['fri', 'sat'] }), 'FWWD'), [7, 14, 21, 28]);
    assert.deepEqual(inMay(calendarWith({ weekend: ['wed', 'sat', 'sun'] }), 'IWWD'), [4, 11, 18, 25]);
    assert.deepEqual(inMay(calendarWith({ weekend: [] }), 'FWWD'), [3, 10, 17, 24, 31]);
    assert.deepEqual(inMay(calendarWith({ workdays: ['2026-05-09'] }), 'FWWD'), [1, 9, 15, 22, 29]);
  });

  it('stops counting where a calendar has no more working days', () => {
    const calendar = calendarWith({ weekend: [...WEEKDAYS], workdays: ['2026-05-12'] });
    assert.equal(addWorkdays(calendar, '2026-01-01', 1), '2026-05-12');
    assert.deepEqual(inMay(calendar, 'FMWD'), [12]);
    assertRefused(() => addWorkdays(calendar, '2026-01-01', 2), /no working days/);
  });
});
