import assert from 'node:assert/strict';
import fc from 'fast-check';
import { DateTime } from 'luxon';
import * as clock from '../../src/time/clock.ts';
import { isWithin, windowOn } from '../../src/time/window.ts';
import { sourceInUse } from '../../src/time/zone-sources.ts';
import { assertRefused, SEED, time, zone } from '../../../test/support/dates.ts';

const BERLIN = zone('Europe/Berlin');
const shown = (instant: number, timezone = 'Europe/Berlin') =>
  clock.formatInstant(instant, timezone).slice(5).replace(':00.000', '');

describe('time zones', () => {
  it('takes IANA names, and no abbreviation that would be misread', () => {
    const names = [
      'Asia/Jakarta',
      'UTC',
      'CET',
      'Etc/GMT+5',
      'BST',
      'IST',
      'PST',
      '+02:00',
      'Europe/Berln',
      'local',
      '',
    ];
    assert.deepEqual(names.filter(clock.isTimezone), names.slice(0, 4));
    assertRefused(() => clock.formatInstant(0, 'Mars/Olympus'), /not a time zone/);
  });

  it('writes an instant with milliseconds and offset', () => {
    const instant = Date.parse('2026-12-21T14:00:00.007Z');
    assert.deepEqual(
      ['UTC', 'Asia/Kathmandu', 'America/St_Johns'].map((timezone) => clock.formatInstant(instant, timezone)),
      ['2026-12-21T14:00:00.007+00:00', '2026-12-21T19:45:00.007+05:45', '2026-12-21T10:30:00.007-03:30'],
    );
  });

  it('changes the offset at the very millisecond', () => {
    const change = Date.parse('2027-03-28T01:00Z');
    assert.deepEqual([shown(change - 1), shown(change)], ['03-28T01:59:59.999+01:00', '03-28T03:00+02:00']);
  });

  it('agrees with Luxon about any instant in any zone', () => {
    const instants = fc.integer({ min: Date.parse('1975-01-01'), max: Date.parse('2060-01-01') });
    const property = fc.property(
      fc.constantFrom(...Intl.supportedValuesOf('timeZone')),
      instants,
      (timezone, instant) => {
        const expected = DateTime.fromMillis(instant, { zone: timezone });
        // Luxon has Node's rules, and the host's may be newer.
        fc.pre(sourceInUse(timezone).rules(Math.floor(instant / 1000)) === expected.offset * 60);
        assert.equal(clock.formatInstant(instant, timezone), expected.toISO());
        assert.equal(clock.calendarDateAt(timezone, instant), expected.toISODate());
        assert.equal(
          clock.timeOfDayAt(timezone, instant),
          expected.hour * 3600 + expected.minute * 60 + expected.second,
        );
      },
    );
    fc.assert(property, { seed: SEED, numRuns: 500 });
  });
});

describe('business dates', () => {
  const early = zone('Europe/Berlin', { dayStart: time('02:30') });

  it("counts the small hours to the day before, so that Friday's work runs into Saturday", () => {
    const dates = ['02:29:59', '02:30:00'].map((at) => clock.businessDate(early, Date.parse(`2026-04-11T${at}+02:00`)));
    assert.deepEqual(dates, ['2026-04-10', '2026-04-11']);
  });

  it('never goes back, though the clocks do', () => {
    const dates = ['02:15+02:00', '02:45+02:00', '02:15+01:00'].map((at) =>
      clock.businessDate(early, Date.parse(`2027-10-31T${at}`)),
    );
    assert.deepEqual(dates, ['2027-10-30', '2027-10-31', '2027-10-31']);
  });

  it('puts times before the day start, and past 24:00, on the next day', () => {
    assert.deepEqual(
      ['02:30', '02:00', '24:00', '02:00+1', '05:00+1'].map((at) =>
        shown(clock.instantOn(early, '2026-06-10', time(at))),
      ),
      ['06-10T02:30+02:00', '06-11T02:00+02:00', '06-11T00:00+02:00', '06-11T02:00+02:00', '06-11T05:00+02:00'],
    );
  });

  it('takes the end of a skipped hour, and the first of a repeated one', () => {
    assert.equal(shown(clock.instantOn(BERLIN, '2027-03-28', time('02:30'))), '03-28T03:00+02:00');
    assert.equal(shown(clock.instantOn(BERLIN, '2027-10-31', time('02:30'))), '10-31T02:30+02:00');
    assert.equal(
      shown(clock.instantOn(zone('America/Santiago'), '2026-09-06', 0), 'America/Santiago'),
      '09-06T01:00-03:00',
    );
  });

  it('finds the next such time strictly later, and once in a repeated hour', () => {
    const next = (at: string, after: string) =>
      shown(clock.nextInstantAt('Europe/Berlin', time(at), Date.parse(after)));
    assert.equal(next('06:00', '2026-06-10T05:59:59.999+02:00'), '06-10T06:00+02:00');
    assert.equal(next('06:00', '2026-06-10T06:00+02:00'), '06-11T06:00+02:00');
    assert.equal(next('06:00+1', '2026-06-10T01:00+02:00'), '06-11T06:00+02:00');
    assert.equal(next('02:30', '2027-10-31T02:10+01:00'), '11-01T02:30+01:00');
  });
});

describe('time windows', () => {
  const windowOf = (from?: string, to?: string) => ({ ...(from && { from: time(from) }), ...(to && { to: time(to) }) });
  const on = (date: string, from?: string, to?: string, almanac = BERLIN) =>
    Object.entries(windowOn(almanac, date, windowOf(from, to)))
      .map(([end, instant]) => `${end} ${shown(instant).slice(3, 11)}`)
      .join(', ');

  it('ends on the next day unless its end is after its beginning', () => {
    assert.equal(on('2026-06-10', '08:00', '17:00'), 'opens 10T08:00, closes 10T17:00');
    assert.equal(on('2026-06-10', '20:00', '01:00'), 'opens 10T20:00, closes 11T01:00');
    assert.equal(on('2026-06-10', '20:00', '20:00'), 'opens 10T20:00, closes 11T20:00');
    assert.equal(on('2026-06-10', '02:00+1', '04:00'), 'opens 11T02:00, closes 11T04:00');
    assert.equal(on('2026-06-10', '20:00', '21:00+2'), 'opens 10T20:00, closes 12T21:00');
  });

  it('leaves out an end that is not given, and follows the day start', () => {
    const late = zone('Europe/Berlin', { dayStart: time('06:00') });
    assert.deepEqual(
      [on('2026-06-10', '20:00'), on('2026-06-10', undefined, '01:00')],
      ['opens 10T20:00', 'closes 10T01:00'],
    );
    assert.equal(on('2026-06-10', undefined, '01:00', late), 'closes 11T01:00');
    assert.equal(on('2026-06-10', '05:00', '07:00', late), 'opens 11T05:00, closes 11T07:00');
  });

  it('stays open for its length when it lies in the skipped hour', () => {
    assert.equal(on('2027-03-28', '02:10', '02:50'), 'opens 28T03:00, closes 28T03:40');
  });

  it('holds a time of day against a window, across midnight too', () => {
    const inside = (from?: string, to?: string) =>
      ['00:00', '01:00', '12:00', '20:00', '23:59'].filter((at) => isWithin(windowOf(from, to), time(at))).join(' ');
    assert.equal(inside('20:00', '01:00'), '00:00 01:00 20:00 23:59');
    assert.equal(inside('20:00', '01:00+1'), '00:00 01:00 20:00 23:59');
    assert.deepEqual(
      [inside('01:00', '12:00'), inside('20:00'), inside(undefined, '01:00')],
      ['01:00 12:00', '20:00 23:59', '00:00 01:00'],
    );
  });
});
