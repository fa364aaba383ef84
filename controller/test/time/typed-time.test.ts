import assert from 'node:assert/strict';
import { DEFAULT_CALENDAR } from '@estafet/shared/time/calendar';
import { rangeOf } from '../../src/planning/plan-range.ts';
import { instantTyped } from '../../src/time/typed-start.ts';
import { momentAfter, readTime } from '../../src/time/typed-time.ts';

const timezone = 'Europe/Berlin';
const now = Date.parse('2026-12-21T12:00:00Z');
const day = { almanac: { calendar: DEFAULT_CALENDAR, timezone }, date: '2026-12-21', now };
const READERS = {
  window: (text) => momentAfter(readTime(text, timezone, now), timezone, now).at,
  start: (text) => instantTyped(day, text),
  range: (text) => rangeOf({ from: text }, timezone, now).from,
};

describe('a typed time', () => {
  for (const [name, read] of Object.entries(READERS)) {
    it(`means the same for a ${name}, however it is spelt`, () => {
      for (const text of [
        ...['02:00+1', 'tue 02:00', 'Tuesday, 2:00', 'tomorrow 02:00', '+13h', ' 2026-12-22  02:00 '],
        ...[
          '22.12.2026 02:00',
          '22 Dec 2026 02:00',
          '2026-12-22T02:00:00',
          '2026-12-22T01:00Z',
          '2026-12-22 01:00 UTC',
        ],
        ...['2026-12-22T02:00:00.000+0100', '2026-12-22T02:00+01', '2026-12-21T19:30:00-05:30'],
      ])
        assert.equal(new Date(read(text)).toISOString(), '2026-12-22T01:00:00.000Z', text);
      for (const text of ['', 'soon', 'tue', 'someday 02:00', '2026-12-22 noon'])
        assert.throws(() => read(text), /is not a time\. Write 21:00/, text);
      assert.throws(() => read('2026-02-30 02:00'), /no such date/);
      assert.throws(() => read('2026-12-22 25:00'), /not a time of day/);
    });
  }

  it('counts from the start that is moved, and needs a time of day for one that is not', () => {
    const start = { date: day.date, at: Date.parse('2026-12-21T20:00:00Z') };
    assert.equal(instantTyped(day, '+2h', start), Date.parse('2026-12-21T22:00:00Z'));
    assert.equal(instantTyped(day, 'tomorrow', start), Date.parse('2026-12-22T20:00:00Z'));
    assert.throws(() => instantTyped(day, '2026-12-22'), /has no time of day/);
  });
});
