import assert from 'node:assert/strict';
import fc from 'fast-check';
import { businessDate, formatInstant, stretchesOver } from '../../src/time/clock.ts';
import { addDays } from '@estafet/shared/time/dates';
import { parseDuration } from '@estafet/shared/time/durations';
import { describeSchedule, nextStart, startsOn } from '../../src/time/schedule.ts';
import type { Almanac, PlannedStart, ScheduleEntry } from '@estafet/shared/time/types';
import { datesFrom, SEED, time, zone } from '../../../test/support/dates.ts';

const UTC = zone('UTC');
const BERLIN = zone('Europe/Berlin');
const LORD_HOWE = zone('Australia/Lord_Howe');

const every = (interval: string, at: string, until?: string) => ({
  at: time(at),
  everyMs: parseDuration(interval),
  ...(until && { until: time(until) }),
});
const between = (schedule: ScheduleEntry[], almanac: Almanac, from: string, to: string) =>
  datesFrom(from, to).flatMap((date) => startsOn(schedule, almanac, date));
const stamps = (starts: PlannedStart[], { timezone } = UTC) =>
  starts.map(({ at }) => formatInstant(at, timezone).slice(8, 16)).join(' ');
const clockTimes = (schedule: ScheduleEntry[], almanac: Almanac, date: string) =>
  startsOn(schedule, almanac, date)
    .map(({ at }) => formatInstant(at, almanac.timezone).slice(11).replace(':00.000', ''))
    .join(' ');

describe('schedules', () => {
  it('repeats up to and including until, or else to the end of the day', () => {
    assert.equal(stamps(startsOn([every('90m', '22:00', '01:00')], UTC, '2026-06-10')), '10T22:00 10T23:30 11T01:00');
    assert.equal(stamps(startsOn([every('8h', '00:00')], UTC, '2026-06-10')), '10T00:00 10T08:00 10T16:00');
    const late = zone('UTC', { dayStart: time('06:00') });
    assert.equal(stamps(startsOn([every('4h', '22:00')], late, '2026-06-10')), '10T22:00 11T02:00');
  });

  it('makes one start of equal instants, and gives midnight to the later date', () => {
    assert.equal(
      stamps(startsOn([{ at: time('21:00') }, { cron: '0 9,21 * * *' }], UTC, '2026-06-10')),
      '10T09:00 10T21:00',
    );
    const schedule: ScheduleEntry[] = [{ ...every('12h', '00:00', '24:00'), days: ['thu', 'fri'] }];
    assert.equal(stamps(startsOn(schedule, UTC, '2026-06-11')), '11T00:00 11T12:00');
    assert.equal(stamps(startsOn(schedule, UTC, '2026-06-12')), '12T00:00 12T12:00 13T00:00');
  });

  it('excludes only starts at the same instant', () => {
    const thursdays = (excludedAt: string) => {
      const last = { at: time(excludedAt), rule: 'ONLY LAST DAY(THURSDAY) MONTH(APRIL)', exclude: true };
      return stamps(between([{ at: time('21:00'), days: ['thu'] }, last], UTC, '2026-04-01', '2026-04-30'));
    };
    assert.equal(thursdays('21:00'), '02T21:00 09T21:00 16T21:00 23T21:00');
    assert.equal(thursdays('20:00'), '02T21:00 09T21:00 16T21:00 23T21:00 30T21:00');
  });

  it('judges a start before the day start by its business date', () => {
    const late = zone('UTC', { dayStart: time('06:00') });
    const days = (at: string, freeDay: 'keep' | 'before' | 'after') => {
      const week = { rule: 'EVERY DAY(DAY) WEEK(24)', freeDay, at: time(at) };
      return stamps(between([week], late, '2026-06-01', '2026-06-30')).replace(/T\S+/g, '');
    };
    assert.deepEqual([days('08:00', 'keep'), days('08:00', 'before')], ['08 09 10 11 12 13 14', '08 09 10 11 12']);
    assert.deepEqual(
      [days('04:00', 'keep'), days('04:00', 'before'), days('04:00', 'after')],
      ['09 10 11 12 13 14 15', '09 10 11 12 13', '09 10 11 12 13 16'],
    );
  });

  it("reads a cron line by the calendar's day, and gives its start the business date", () => {
    const start = nextStart(
      [{ cron: '0 4 * * mon' }],
      zone('UTC', { dayStart: time('06:00') }),
      Date.parse('2026-06-03'),
    );
    assert.deepEqual(start, { at: Date.parse('2026-06-08T04:00Z'), date: '2026-06-07' });
  });

  it('finds a start that an earlier date still owes, and one that is decades away', () => {
    const next = (entry: ScheduleEntry) => nextStart([entry], UTC, Date.parse('2026-06-10T12:00Z'))?.date;
    assert.equal(next({ at: time('13:00+3') }), '2026-06-07');
    assert.equal(next({ at: 0, rule: 'ONLY(5) DAY(MONDAY) MONTH(FEBRUARY)' }), '2044-02-29');
    assert.equal(next({ at: 0, dates: { from: '2300-01-01' } }), '2300-01-01');
  });

  it('ends the search when nothing is left', () => {
    const always = every('1s', '00:00');
    const barren: ScheduleEntry[][] = [
      [],
      [{ at: 0, dates: { to: '2020-01-01' } }],
      [{ at: 0 }, { cron: '@daily', exclude: true }],
      [always, { ...always, exclude: true }],
    ];
    for (const schedule of barren) assert.equal(nextStart(schedule, UTC, Date.parse('2026-06-10')), undefined);
  });

  it('describes an entry', () => {
    const entries: ScheduleEntry[] = [
      { at: time('21:00'), days: ['mon'] },
      every('15m', '08:00', '18:00'),
      { cron: '@daily', exclude: true },
    ];
    assert.deepEqual(entries.map(describeSchedule), [
      'at 21:00, mon',
      'every 15m from 08:00 until 18:00, every day',
      'not at cron "@daily"',
    ]);
  });
});

describe('schedules when the clocks change', () => {
  it('runs a fixed time once: after the skipped hour, and in the first of the repeated ones', () => {
    for (const entry of [{ at: time('02:30') }, { cron: '30 2 * * *' }]) {
      assert.equal(clockTimes([entry], BERLIN, '2027-03-28'), '03:00+02:00');
      assert.equal(clockTimes([entry], BERLIN, '2027-10-31'), '02:30+02:00');
    }
    assert.equal(clockTimes([{ cron: '0,30 2,3 * * *' }], BERLIN, '2027-03-28'), '03:00+02:00 03:30+02:00');
    assert.equal(clockTimes([{ cron: '0 2,3 * * *' }], BERLIN, '2027-10-31'), '02:00+02:00 03:00+01:00');
  });

  it('follows the clock with every, and with a cron line that leads with *', () => {
    const entry = every('45m', '01:30', '03:00');
    assert.equal(clockTimes([entry], BERLIN, '2027-03-28'), '01:30+01:00 03:00+02:00');
    assert.equal(clockTimes([entry], BERLIN, '2027-10-31'), '01:30+02:00 02:15+02:00 02:15+01:00 03:00+01:00');
    assert.equal(clockTimes([{ cron: '*/30 2 * * *' }], BERLIN, '2027-03-28'), '');
    assert.equal(
      clockTimes([{ cron: '*/30 2 * * *' }], BERLIN, '2027-10-31'),
      '02:00+02:00 02:30+02:00 02:00+01:00 02:30+01:00',
    );
    assert.deepEqual(
      ['2027-03-28', '2027-10-31'].map((date) => startsOn([{ cron: '@hourly' }], BERLIN, date).length),
      [23, 25],
    );
  });

  it("copes with Lord Howe's half hour", () => {
    assert.equal(clockTimes([{ at: time('02:15') }], LORD_HOWE, '2026-10-04'), '02:30+11:00');
    assert.equal(clockTimes([{ at: time('01:45') }], LORD_HOWE, '2026-04-05'), '01:45+11:00');
    assert.equal(
      clockTimes([every('30m', '01:00', '02:00')], LORD_HOWE, '2026-04-05'),
      '01:00+11:00 01:30+11:00 01:30+10:30 02:00+10:30',
    );
  });

  it('copes with the day that Samoa left out', () => {
    const apia = zone('Pacific/Apia');
    assert.equal(
      stamps(between([{ at: time('21:00') }], apia, '2011-12-29', '2011-12-31'), apia),
      '29T21:00 31T00:00 31T21:00',
    );
  });

  /** Walking by `nextStart` must go strictly forward, and meet just the starts that the dates list. */
  function assertWalk(schedule: ScheduleEntry[], almanac: Almanac, from: number, to: number) {
    const dates = [addDays(businessDate(almanac, from), -3), addDays(businessDate(almanac, to), 1)] as const;
    const listed = between(schedule, almanac, ...dates).filter(({ at }) => at > from && at <= to);
    let after = from;
    for (const start of listed.sort((a, b) => a.at - b.at)) {
      assert.ok(start.at > after, `${almanac.timezone} has two starts at ${start.at}`);
      assert.deepEqual(nextStart(schedule, almanac, after), start, almanac.timezone);
      after = start.at;
    }
    assert.ok((nextStart(schedule, almanac, after)?.at ?? Infinity) > to, almanac.timezone);
  }
  const changesIn = (timezone: string) =>
    stretchesOver(timezone, Date.parse('2026-01-03'), Date.parse('2026-12-29'))
      .slice(1)
      .map(({ from }) => from);
  const HOURS_20 = 20 * 3_600_000;

  it('always goes strictly forward, in every time zone', () => {
    const schedule = [{ at: time('02:30') }, { at: 0 }, { cron: '45 23 * * *' }, every('100m', '00:10')];
    const changes = Intl.supportedValuesOf('timeZone').flatMap((timezone) => {
      assertWalk(schedule, zone(timezone), Date.parse('2026-06-10'), Date.parse('2026-06-11'));
      return changesIn(timezone).map((at) => ({ timezone, at }));
    });
    assert.ok(changes.some(({ timezone }) => timezone === LORD_HOWE.timezone));
    for (const { timezone, at } of changes) assertWalk(schedule, zone(timezone), at - HOURS_20, at + HOURS_20);
  });

  it('does so for any schedule and day start', () => {
    const times = (most: number) => fc.nat(most * 4).map((quarters) => quarters * 900);
    const keys = {
      exclude: fc.constantFrom(false, false, false, true),
      only: fc.constantFrom(undefined, ['OFFDAY' as const]),
    };
    const entries = fc.oneof(
      fc.record({ at: times(50), ...keys }),
      fc.record({
        at: times(26),
        everyMs: fc.constantFrom(18e5, 27e5, 72e5),
        until: fc.option(times(50), { nil: undefined }),
        ...keys,
      }),
      fc.record({ cron: fc.constantFrom('*/30 * * * *', '15 0-3,23 * * *', '0 */2 * * sun', '@daily'), ...keys }),
    );
    const zones = [
      'Europe/Berlin',
      'Australia/Lord_Howe',
      'America/Santiago',
      'America/Nuuk',
      'America/Havana',
      'Antarctica/Troll',
    ];
    const changes = zones.flatMap((timezone) => changesIn(timezone).map((at) => ({ timezone, at })));
    const property = fc.property(
      fc.array(entries, { minLength: 1, maxLength: 3 }),
      fc.constantFrom(...changes),
      fc.oneof(times(3), times(23.75)),
      (schedule, { timezone, at }, dayStart) =>
        assertWalk(schedule, zone(timezone, { dayStart }), at - HOURS_20, at + HOURS_20),
    );
    fc.assert(property, { seed: SEED, numRuns: 150 });
  });
});
