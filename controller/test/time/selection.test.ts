import assert from 'node:assert/strict';
import fc from 'fast-check';
import { addWorkdays, isWorkday } from '@estafet/shared/time/calendar';
import { addDays } from '@estafet/shared/time/dates';
import {
  admits,
  checkSelection,
  describeSelection,
  explainDate,
  parseDateBound,
  parseShift,
} from '../../src/time/selection.ts';
import type { Calendar, DaySelection, Period } from '@estafet/shared/time/types';
import { assertRefused, calendarWith, datesFrom, EASTER, SEED } from '../../../test/support/dates.ts';

const picked = (selection: DaySelection, from: string, to: string, calendar: Calendar = EASTER) =>
  datesFrom(`2026-${from}`, `2026-${to}`)
    .filter((date) => admits(selection, calendar, date))
    .map((date) => date.slice(5))
    .join(' ');
const problems = (selection: DaySelection, calendar = EASTER) =>
  checkSelection(selection, calendar, '2026-06-01').join('\n');

describe('selecting dates', () => {
  it('treats holidays like other days unless told not to', () => {
    assert.equal(picked({ days: ['mon', 'fri'] }, '04-01', '04-10'), '04-03 04-06 04-10');
    assert.equal(picked({ holidays: false }, '04-02', '04-07'), '04-02 04-04 04-05 04-07');
  });

  it('lets only take the place of days, while dates and except still apply', () => {
    assert.equal(picked({ only: ['IMWD', 'EMON'], days: ['tue'] }, '05-01', '05-31'), '05-04 05-31');
    assert.equal(
      picked({ only: ['IDAO'], except: ['IMWD'], dates: { to: '2026-05-18' } }, '05-01', '05-31'),
      '05-11 05-18',
    );
  });

  it('compares a range as dates, or with a * field by field', () => {
    const within = (from?: string, to?: string) => picked({ dates: { from, to } }, '01-01', '03-31');
    assert.equal(within('2026-01-30', '2026-02-02'), '01-30 01-31 02-01 02-02');
    assert.equal(within('****-01-01', '****-02-02'), '01-01 01-02 02-01 02-02');
    assert.equal(within('****-**-30'), '01-30 01-31 03-30 03-31');
    assert.equal(within('2026-02-05', '2026-**-06'), '02-05 02-06 03-05 03-06');
    assert.equal(within('2027-**-**'), '');
  });

  it('reads bounds and shifts', () => {
    const bounds = ['****/09/01', '*/*/5', '2026/4/2', '****-06-31'];
    assert.deepEqual(bounds.map(parseDateBound), ['****-09-01', '****-**-05', '2026-04-02', '****-06-31']);
    assertRefused(() => parseDateBound('****/13/01'), /check its month/);
    assertRefused(() => parseDateBound('****/01/32'), /check its day/);
    assertRefused(() => parseDateBound('20**/01/01'), /whole field/);
    assert.deepEqual(['-2wd', '3D', '-0d'].map(parseShift), [
      { by: -2, unit: 'wd' },
      { by: 3, unit: 'd' },
      { by: 0, unit: 'd' },
    ]);
    assertRefused(() => parseShift('-2'), /such as -2wd/);
    assertRefused(() => parseShift('1000d'), /999d/);
  });
});

describe('rules', () => {
  const cases: [rule: string, from: string, to: string, dates: string][] = [
    ['ONLY(2) DAY(THURSDAY) MONTH', '01-01', '04-30', '01-08 02-12 03-12 04-09'],
    ['ONLY(3) DAY(WORKDAY) MONTH', '04-01', '04-30', '04-07'],
    ['ONLY LAST DAY(WORKDAY) MONTH', '05-01', '05-31', '05-29'],
    ['EVERY(2) DAY(DAY) MONTH(FEBRUARY)', '01-28', '02-07', '02-01 02-03 02-05 02-07'],
    ['ONLY LAST(3) DAY(DAY) MONTH(JANUARY)', '01-01', '03-31', '01-29'],
    ['EVERY LAST(3) DAY(DAY) MONTH(JANUARY)', '01-23', '02-05', '01-25 01-28 01-31'],
    ['EVERY(4) DAY(DAY) MONTH ORIGINSHIFT(1)', '01-01', '01-10', '01-02 01-06 01-10'],
    ['EVERY LAST(4) DAY(DAY) MONTH ORIGINSHIFT(1)', '01-22', '01-31', '01-22 01-26 01-30'],
    ['ONLY(1,15) LAST(1) DAY(DAY) MONTH', '02-01', '02-28', '02-01 02-15 02-28'],
    ['ONLY(1) DAY(MONDAY,FRIDAY) MONTH', '06-01', '06-30', '06-01 06-05'],
    ['ONLY(1) DAY(FREEDAY) MONTH', '04-01', '06-30', '04-03 05-01 06-06'],
    ['EVERY(2) DAY(FRIDAY) YEAR', '01-01', '02-15', '01-02 01-16 01-30 02-13'],
    ['ONLY(5) DAY(MONDAY) MONTH', '01-01', '07-31', '03-30 06-29'],
    ['ONLY LAST DAY(WORKDAY) WEEK', '03-23', '04-12', '03-27 04-02 04-10'],
    ['ONLY DAY(THURSDAY) WEEK(1,53)', '01-01', '12-31', '01-01 12-31'],
    ['ONLY LAST DAY(DAY) WEEK(2) MONTH(JUNE) YEAR', '01-01', '12-31', '01-11 06-30 12-31'],
    ['  only (2)  day( work ) month(mar, sep) ', '01-01', '12-31', '03-03 09-02'],
    ['EVERY DAY(SUN)', '01-01', '01-14', '01-04 01-11'],
  ];
  for (const [rule, from, to, dates] of cases) {
    it(`${rule.trim()} picks ${dates}`, () => assert.equal(picked({ rule }, from, to), dates));
  }

  it('counts in periods of every kind', () => {
    const inPeriod = (period: Period, picks: string, to = '04-30') =>
      picked({ rule: `${picks} PERIOD(FISCAL)` }, '01-01', to, { ...EASTER, periods: { fiscal: period } });
    assert.equal(
      inPeriod({ from: '2026-01-01', every: 15, unit: 'd' }, 'ONLY(3) DAY(DAY)', '02-10'),
      '01-03 01-18 02-02',
    );
    assert.equal(inPeriod({ from: '2026-03-02', every: 4, unit: 'w' }, 'ONLY LAST DAY(WORKDAY)'), '03-27 04-24');
    assert.equal(inPeriod({ from: '2026-03-28', every: 10, unit: 'wd' }, 'ONLY DAY(WORKDAY)'), '03-30 04-15 04-29');
    assert.equal(inPeriod({ from: '2025-12-31', every: 1, unit: 'mo' }, 'ONLY DAY(DAY)'), '01-31 02-28 03-31 04-30');
    assert.equal(inPeriod({ from: '2020-04-06', every: 1, unit: 'y' }, 'ONLY LAST DAY(DAY)'), '04-05');
    const listed = { starts: ['2026-01-05', '2026-02-02', '2026-03-02'] };
    assert.equal(inPeriod(listed, 'ONLY(1) LAST(1) DAY(DAY)'), '01-05 02-01 02-02 03-01 03-02');
    assert.equal(inPeriod(listed, 'ONLY(30) DAY(DAY)'), '03-31');
  });

  it('gives the same answer in whatever order dates are asked for', () => {
    const selection = { rule: 'EVERY(3) LAST(7) DAY(WORKDAY) MONTH YEAR' };
    const dates = datesFrom('2025-11-01', '2026-06-30');
    const inOrder = new Set(dates.filter((date) => admits(selection, EASTER, date)));
    const agrees = (date: string) => admits(selection, EASTER, date) === inOrder.has(date);
    fc.assert(fc.property(fc.constantFrom(...dates), agrees), { seed: SEED, numRuns: 500 });
  });
});

describe('moving dates', () => {
  it('moves, keeps or drops a day off', () => {
    const third = (freeDay: DaySelection['freeDay']) =>
      picked({ rule: 'ONLY(3) DAY(DAY) MONTH', freeDay }, '04-01', '04-29');
    assert.deepEqual((['before', 'after', 'keep', undefined, 'drop'] as const).map(third), [
      '04-02',
      '04-07',
      '04-03',
      '04-03',
      '',
    ]);
  });

  it('lets a move leave its month', () => {
    assert.equal(picked({ rule: 'ONLY DAY(DAY) MONTH(MAY)', freeDay: 'before' }, '04-01', '06-30'), '04-30');
    assert.equal(picked({ rule: 'ONLY DAY(DAY) MONTH(MAY)', freeDay: 'after' }, '04-01', '06-30'), '05-04');
    assert.equal(picked({ rule: 'ONLY LAST DAY(DAY) MONTH(MAY)', freeDay: 'after' }, '04-01', '06-30'), '06-01');
  });

  it('shifts after the free-day move, and holds dates and except against the result', () => {
    const selection: DaySelection = { only: ['EMON'], freeDay: 'before', shift: { by: -2, unit: 'wd' } };
    assert.equal(picked(selection, '04-01', '05-31'), '04-28 05-27');
    assert.equal(picked({ ...selection, dates: { to: '2026-04-28' } }, '04-01', '05-31'), '04-28');
    assert.equal(
      picked({ only: ['FMWD'], shift: { by: 1, unit: 'd' }, except: ['OFFDAY'] }, '04-01', '06-02'),
      '04-01',
    );
  });

  it('admits just the dates that moving each picked one would give', () => {
    const around = datesFrom('2026-01-01', '2026-07-31');
    const property = fc.property(
      fc.subarray(around, { maxLength: 25 }),
      fc.constantFrom('ONLY(3) DAY(DAY) MONTH', 'EVERY DAY(SAT)', 'EVERY(5) DAY(DAY) YEAR', 'ONLY LAST DAY(WORK) WEEK'),
      fc.constantFrom('before', 'after', 'keep', 'drop'),
      fc.record({ by: fc.integer({ min: -6, max: 6 }), unit: fc.constantFrom('d', 'wd') }),
      (holidays, rule, freeDay, shift) => {
        const calendar = calendarWith({ holidays });
        const moved = around
          .filter((date) => admits({ rule }, calendar, date) && (freeDay !== 'drop' || isWorkday(calendar, date)))
          .map((date) =>
            freeDay === 'keep' || isWorkday(calendar, date)
              ? date
              : addWorkdays(calendar, date, freeDay === 'after' ? 1 : -1),
          )
          .map((date) => (shift.unit === 'd' ? addDays(date, shift.by) : addWorkdays(calendar, date, shift.by)));
        for (const date of datesFrom('2026-03-01', '2026-05-31')) {
          assert.equal(admits({ rule, freeDay, shift }, calendar, date), moved.includes(date), date);
        }
      },
    );
    fc.assert(property, { seed: SEED, numRuns: 200 });
  });
});

describe('checking a selection', () => {
  it('names the fault in a rule, and its fix', () => {
    const faults: [string, RegExp][] = [
      ['ONLY(3) DAY(WORKDAY) MONHT', /unknown word "MONHT". Did you mean "MONTH"/],
      ['ONLY(3) DAY(FIRDAY) MONTH', /Did you mean "FRIDAY"/],
      ['ADRULE ONLY DAY(DAY) MONTH', /needs no ADRULE/],
      ['ONLY(0) DAY(DAY) MONTH', /from 1 to 999/],
      ['ONLY DAY(DAY) WEEK(54)', /from 1 to 53/],
      ['ONLY(3) MONTH', /which days to count/],
      ['ONLY(3) DAY(DAY)', /Add WEEK, MONTH, YEAR or PERIOD/],
      ['ONLY EVERY DAY(DAY) MONTH', /either ONLY or EVERY/],
      ['', /either ONLY or EVERY/],
      ['ONLY(3 DAY(DAY) MONTH', /cannot be read from "\(3 DAY/],
      ['ONLY DAY(MON) DAY(TUE) MONTH', /DAY twice/],
      ['ONLY DAY(DAY) MONTH ORIGINSHIFT(1)', /goes with EVERY/],
      ['ONLY DAY(DAY) YEAR(2026)', /takes none/],
      ['ONLY DAY(DAY) PERIOD(constructor)', /no period "constructor". Define it under "periods"/],
    ];
    for (const [rule, message] of faults) assert.match(problems({ rule }), message);
    const fiscal = calendarWith({ periods: { fiscal: { starts: ['2026-01-05'] } } });
    assert.match(problems({ rule: 'ONLY DAY(DAY) PERIOD(fiscl)' }, fiscal), /Did you mean "fiscal"/);
  });

  it('reports reversed and impossible dates', () => {
    assert.match(problems({ dates: { from: '2026-02-01', to: '2026-01-31' } }), /run backwards/);
    assert.match(problems({ dates: { from: '****-01-25', to: '****-02-05' } }), /in its day.\n.*compare separately/);
    assert.match(problems({ dates: { from: '2026-02-30' } }), /no such date/);
  });

  it('reports what never fires', () => {
    const barren: DaySelection[] = [
      { rule: 'ONLY(30) DAY(DAY) MONTH(FEBRUARY)' },
      { rule: 'EVERY DAY(SUNDAY)', freeDay: 'drop' },
      { only: ['FMWD'], except: ['WORKDAY'] },
      { dates: { from: '****-02-30', to: '****-02-31' } },
      { days: ['mon'], dates: { from: '2026-06-02', to: '2026-06-07' } },
    ];
    for (const selection of barren) assert.match(problems(selection), /never fires/);
  });

  it('passes what fires rarely, far ahead, or only in the past', () => {
    assert.equal(problems({ rule: 'ONLY(5) DAY(MONDAY) MONTH(FEBRUARY)' }), '');
    assert.equal(problems({ dates: { from: '2200-01-01', to: '9999-12-31' } }), '');
    assert.equal(problems({ dates: { from: '1950-01-01', to: '1950-01-02' } }), '');
  });

  it('refuses to move the dates of a cron line', () => {
    const entry = { cron: '0 9 15 * *', freeDay: 'before' } as const;
    assert.match(problems(entry), /cannot be moved/);
  });
});

describe('selections in words', () => {
  it('describes every key', () => {
    assert.equal(describeSelection({}), 'every day');
    assert.equal(describeSelection({ days: ['mon', 'fri'], holidays: false }), 'mon, fri, not on holidays');
    assert.equal(
      describeSelection({
        only: ['EMON'],
        freeDay: 'before',
        shift: parseShift('-1wd'),
        except: ['IDAO'],
        dates: { to: '2027-01-01' },
      }),
      'EMON, moved back from a day off, shifted 1 working day earlier, except IDAO, to 2027-01-01',
    );
  });

  it('says why a date is in, out or moved', () => {
    const rule = 'ONLY(3) DAY(DAY) MONTH';
    const move = 'moved from 2026-04-03, a holiday (Good Friday), to 2026-04-02';
    const reasons: [DaySelection, string, string][] = [
      [{ rule, freeDay: 'before' }, '04-02', move],
      [{ rule, freeDay: 'before' }, '04-03', move],
      [{ rule, freeDay: 'before', except: ['FWWD'] }, '04-03', `${move}, which is excepted`],
      [{ rule, freeDay: 'drop' }, '05-03', 'dropped on 2026-05-03, a Sunday'],
      [{ rule, shift: parseShift('2d') }, '06-05', 'moved from 2026-06-03 to 2026-06-05 (shifted 2 days later)'],
      [{ only: ['FMWD'] }, '04-30', '2026-04-30 is the last working day of the month (FMWD)'],
      [{ only: ['FMWD'] }, '04-29', '2026-04-29 is not the last working day of the month (FMWD)'],
      [{ except: ['OFFDAY'] }, '04-04', '2026-04-04 is a day off (OFFDAY), which is excepted'],
      [{ days: ['mon'] }, '04-07', '2026-04-07 is a Tuesday, and does not fit "mon"'],
      [{ days: ['mon'] }, '04-13', '2026-04-13 is a Monday, and fits "mon"'],
      [{ dates: { from: '2026-05-01' } }, '04-07', '2026-04-07 is outside the dates from 2026-05-01'],
    ];
    for (const [selection, date, reason] of reasons)
      assert.equal(explainDate(selection, EASTER, `2026-${date}`), reason);
  });
});
