import assert from 'node:assert/strict';
import fc from 'fast-check';
import * as dates from '../../src/time/dates.ts';
import { formatDuration, formatTimeOfDay, parseDuration, parseTimeOfDay } from '../../src/time/durations.ts';
import { assertRefused, SEED } from '../../../test/support/dates.ts';

describe('dates', () => {
  it('knows which dates exist', () => {
    const texts = ['2024-02-29', '2000-02-29', '9999-12-31', '2100-02-29', '2026-04-31', '2026-4-1', '0026-04-01', ''];
    assert.deepEqual(texts.filter(dates.isIsoDate), texts.slice(0, 3));
  });

  it('reads every spelling that has one meaning', () => {
    const spellings = [
      ...['2026-12-25', ' 2026/12/25 ', '2026.12.25', '20261225', '25.12.2026', '25. 12. 2026', '25/12/2026'],
      ...['12/25/2026', '25-Dec-2026', 'Dec 25, 2026', 'Friday, December 25th, 2026', '25 Desember 2026'],
      ...['25 de diciembre de 2026', 'Fri 25/12/2026', '2026-12-25T00:00:00Z', '12/25/2026 12:00 AM'],
      ...['2026–12–25', '2026年12月25日', '２０２６-１２-２５'],
    ];
    for (const text of spellings) assert.equal(dates.parseDate(text), '2026-12-25', text);
    assert.deepEqual(['3.4.2026', '04/04/2026'].map(dates.parseDate), ['2026-04-03', '2026-04-04']);
  });

  it('names both readings of an ambiguous date, and tells an impossible one from nonsense', () => {
    assertRefused(() => dates.parseDate('03/04/2026'), /ambiguous.*2026-04-03 or 2026-03-04/);
    for (const text of ['2026-02-30', '2026-13-01', '2026-00-10'])
      assertRefused(() => dates.parseDate(text), /no such date/);
    for (const text of ['soon', '', '26-04-02', '2026-04', '2026-04-02x', '24-26 Dec 2026']) {
      assertRefused(() => dates.parseDate(text), /not a date.*YYYY-MM-DD/);
    }
  });

  it("stops at a month's end when adding months", () => {
    assert.deepEqual(
      [1, 2, -2, 25].map((months) => dates.addMonths('2026-01-31', months)),
      ['2026-02-28', '2026-03-31', '2025-11-30', '2028-02-29'],
    );
  });

  it('gives the facts of a date, before 1970 too', () => {
    const facts = (date: string) =>
      [dates.weekdayOf, dates.dayOfYear, dates.monthStart, dates.monthEnd].map((f) => f(date));
    assert.deepEqual(facts('1997-09-28'), ['sun', 271, '1997-09-01', '1997-09-30']);
    assert.deepEqual(facts('1968-02-10'), ['sat', 41, '1968-02-01', '1968-02-29']);
    assert.deepEqual(
      [3, 30, -28].map((days) => dates.addDays('1997-09-28', days)),
      ['1997-10-01', '1997-10-28', '1997-08-31'],
    );
  });

  it('refuses to leave the four-digit years', () => {
    assertRefused(() => dates.addDays('9999-12-31', 1), /1000 to 9999/);
  });
});

describe('durations', () => {
  it('reads units, decimals and sums', () => {
    const texts = ['90s', '15m', '1h30m', '1h 30m', '1.5H', '250ms', '2d', '0.1s', '0', '5 minutes'];
    assert.deepEqual(texts.map(parseDuration), [90e3, 9e5, 54e5, 54e5, 54e5, 250, 1728e5, 100, 0, 3e5]);
  });

  it('asks for the unit of a bare number, and refuses the rest', () => {
    assertRefused(() => parseDuration('90'), /90s, 90m or 90h/);
    for (const text of ['', '-5s', '1h30', '3mo', 'h', '1e3s'])
      assertRefused(() => parseDuration(text), /not a duration/);
    assertRefused(() => parseDuration(`${'9'.repeat(400)}d`), /too long/);
  });

  it('shows at most two units, and carries when it rounds', () => {
    assert.equal(
      [0, 850, 999.6, 4200, 59_960, 200_000, 3_599_600, 54e5, 86_399_000, 1872e5, -4200].map(formatDuration).join(' '),
      '0ms 850ms 1s 4.2s 1m 3m20s 1h 1h30m 1d 2d4h -4.2s',
    );
  });
});

describe('times of day', () => {
  it('reads seconds, 24:00 and a later day', () => {
    assert.deepEqual(
      ['00:00', '9:05', '23:59:59', '24:00', '02:00+1'].map(parseTimeOfDay),
      [0, 32700, 86399, 86400, 93600],
    );
  });

  it('refuses what no clock shows', () => {
    for (const text of ['24:01', '25:00', '12:60', '1200', '9pm', '12:00-1', '']) {
      assertRefused(() => parseTimeOfDay(text), /not a time of day.*HH:MM/);
    }
    assertRefused(() => parseTimeOfDay('02:00+10'), /most is \+9/);
  });

  it('reads back what it writes', () => {
    assert.deepEqual([86400, 93600, 61].map(formatTimeOfDay), ['24:00', '02:00+1', '00:01:01']);
    const roundTrips = fc.property(fc.nat(4 * 86400), (time) => parseTimeOfDay(formatTimeOfDay(time)) === time);
    fc.assert(roundTrips, { seed: SEED });
  });
});
