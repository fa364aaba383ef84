import assert from 'node:assert/strict';
import { mock } from 'node:test';
import { addDays, weekdayOf } from '@estafet/shared/time/dates';
import { controlM, exportOf, folder, imported, job, on } from './support.ts';

const DAILY = 'FOLDER_ORDER_METHOD="SYSTEM"';

function calendar(name: string, isMarked: (date: string) => boolean) {
  const days = Array.from({ length: 365 }, (_, index) => (isMarked(addDays('2026-01-01', index)) ? 'Y' : 'N'));
  return `<CALENDAR NAME="${name}" TYPE="Regular"><YEAR NAME="2026" DAYS="${days.join('')}"/></CALENDAR>`;
}

// May 2026 begins on a Friday, and here its 1st and 14th are holidays.
const CALENDARS = `<DEFCAL>
  ${calendar('BANK', (date) => !/^s/.test(weekdayOf(date)) && !/05-(01|14)$/.test(date))}
  ${calendar('AUDIT', (date) => /05-(07|20)$/.test(date))}
</DEFCAL>`;

describe('importing the dates and times of Control-M jobs', () => {
  // Dates that no rule picks are listed from the present year on.
  before(() => mock.timers.enable({ apis: ['Date'], now: new Date('2026-01-01') }));
  after(() => mock.timers.reset());

  const cases: [attributes: string, daysOfMay: string, when?: object][] = [
    ['WEEKDAYS="6,0"', '2 3 9 10 16 17 23 24 30 31', { days: ['sat', 'sun'] }],
    ['DAYS="01,15,L1"', '1 15 31', { rule: 'ONLY(1,15) LAST(1) DAY(DAY) MONTH' }],
    ['DAYS="31"', '31', { rule: 'ONLY(31) DAY(DAY) MONTH' }],
    ['DAYS="2" MAY="1" NOV="1"', '2', { rule: 'ONLY(2) DAY(DAY) MONTH(MAY,NOV)' }],
    ['DAYS="15,L1" MAY="1"', '15 31', { rule: 'ONLY(15) LAST(1) DAY(DAY) MONTH(MAY)' }],
    ['DAYS="2" MAY="0"', ''],
    ['DAYS="1,2,3,4,5,6,7" WEEKDAYS="1" DAYS_AND_OR="A"', '4', { rule: 'ONLY(1) DAY(MON) MONTH' }],
    ['DAYS="13" WEEKDAYS="1" DAYS_AND_OR="O"', '4 11 13 18 25', { rule: 'ONLY DAY(DAY) PERIOD(mon,day-13)' }],
    ['DAYS="-4" WEEKDAYS="1" DAYS_AND_OR="A"', '11 18 25'],
    ['WEEKDAYS="D3W2"', '13', { rule: 'ONLY(2) DAY(WED) MONTH' }],
    ['DATE="05090920"', '9', { rule: 'ONLY DAY(DAY) PERIOD(may-09,sep-20)' }],
    ['DATE="2505"', '25'],
    ['WEEKDAYS="2" ACTIVE_FROM="20260510" ACTIVE_TILL="20260520"', '12 19'],
    ['DAYS="D1" DAYSCAL="BANK"', '4', { only: ['IMWD'] }],
    ['DAYS="D9,L2" DAYSCAL="BANK"', '15 28', { rule: 'ONLY(9) LAST(2) DAY(WORKDAY) MONTH' }],
    ['DAYS="&gt;1,&lt;24" DAYSCAL="BANK"', '4 22'],
    ['WEEKDAYS="4" WEEKSCAL="BANK"', '7 21 28', { days: ['thu'], freeDay: 'drop' }],
    ['WEEKDAYS="L1" WEEKSCAL="BANK"', '8 15 22 29', { rule: 'ONLY LAST(1) DAY(WORKDAY) WEEK' }],
    ['DAYS="14" CONFCAL="BANK" SHIFT="Ignore Job"', ''],
    ['DAYS="14" CONFCAL="BANK" SHIFT="Prev Day"', '13', { rule: 'ONLY(14) DAY(DAY) MONTH', freeDay: 'before' }],
    [
      'DAYS="14" CONFCAL="BANK" SHIFT="NEXTDAY" SHIFTNUM="+02"',
      '19',
      { rule: 'ONLY(14) DAY(DAY) MONTH', freeDay: 'after', shift: '+2wd' },
    ],
    ['DAYSCAL="AUDIT"', '7 20', { rule: 'ONLY DAY(DAY) PERIOD(dates-AUDIT)' }],
  ];
  for (const [attributes, days, when] of cases) {
    it(`runs a job with ${attributes} on its dates`, async () => {
      const result = await imported('controlm', [exportOf(folder('F', DAILY, job('A', attributes))), CALENDARS]);
      assert.equal(result.dueDates('2026-05-01', '2026-05-31').replace(/05-0?/g, ''), days);
      assert.deepEqual(result.held, []);
      if (when !== undefined) assert.deepEqual(result.job('A').when, when);
    });
  }

  it('holds a job whose calendar is missing, or whose days cannot be read or never come', async () => {
    const { held, report } = await controlM(
      job('A', 'DAYSCAL="BANK"'),
      job('B', 'DAYS="D1P1"'),
      job('C', 'DAYS="30" FEB="1"'),
      job('D', 'TIMEFROM="2575"'),
    );
    assert.deepEqual(held, ['A', 'B', 'C', 'D']);
    assert.match(report.held[0].reasons[0], /"BANK" is in none of the files/);
  });

  it("keeps a job within its folder's calendars, and takes away those that it excludes", async () => {
    const rules = '<RULE_BASED_CALENDAR NAME="MON" WEEKDAYS="1"/><RULE_BASED_CALENDAR NAME="START" DAYS="1,4"/>';
    const inFolder = async (attributes: string, inner: string) =>
      (await imported('controlm', exportOf(folder('F', DAILY, rules, job('A', attributes, inner))))).dueDates(
        '2026-05-01',
        '2026-05-12',
      );
    assert.equal(await inFolder('', '<RULE_BASED_CALENDARS NAME="*"/>'), '05-01 05-04 05-11');
    assert.equal(
      await inFolder('', '<RULE_BASED_CALENDARS NAME="MON"/><RULE_BASED_CALENDARS NAME="!START"/>'),
      '05-11',
    );
    assert.equal(await inFolder('WEEKDAYS="5"', ''), '05-01');
  });

  it('schedules only the folders that were ordered daily, at the new-day time', async () => {
    const folders = [
      folder('A', DAILY, job('A', 'WEEKDAYS="1" TIMEFROM="2300" TIMETO="02:00"')),
      folder('B', '', job('B')),
    ];
    const { written, job: get } = await imported('controlm', exportOf(...folders), { newDay: '07:00' });
    assert.deepEqual(
      written.map(({ schedule }) => schedule),
      [[{ at: '07:00', days: ['mon'] }], undefined],
    );
    assert.deepEqual(
      [written[0].calendar, get('A').when.time],
      [{ dayStart: '07:00' }, { from: '23:00', to: '02:00' }],
    );
  });

  it('gives a cyclic job a table that starts as often', async () => {
    const schedule = async (attributes: string) => {
      const { written } = await imported(
        'controlm',
        exportOf(folder('F', DAILY, job('A', `CYCLIC="1" ${attributes}`))),
      );
      assert.deepEqual(
        written.map(({ name }) => name),
        ['F-A'],
      );
      return written[0].schedule;
    };
    assert.deepEqual(await schedule('INTERVAL="00002H"'), [{ at: '00:00', every: '2h' }]);
    assert.deepEqual(await schedule('INTERVAL="15M" TIMEFROM="0800" MAXRERUN="3"'), [
      { at: '08:00', every: '15m', until: '08:45' },
    ]);
    assert.deepEqual(await schedule('CYCLIC_TYPE="S" CYCLIC_TIMES_SEQUENCE="0900,1730"'), [
      { at: '09:00' },
      { at: '17:30' },
    ]);
    assert.deepEqual(await schedule('CYCLIC_TYPE="V" CYCLIC_INTERVAL_SEQUENCE="+30M,+1H" TIMEFROM="0600"'), [
      { at: '06:00' },
      { at: '06:30' },
      { at: '07:30' },
    ]);
  });

  it('never repeats a job more often than Control-M would', async () => {
    const cyclic = (inner: string) =>
      imported('controlm', exportOf(folder('F', DAILY, job('A', 'CYCLIC="1" INTERVAL="5M"', inner))));
    assert.deepEqual((await cyclic(on('OK', '<DOACTION ACTION="SPCYC"/>'))).held, ['A']);
    const { written } = await cyclic('<INCOND NAME="GO"/><OUTCOND NAME="GO" SIGN="-"/>');
    assert.deepEqual(
      written.map(({ schedule }) => schedule),
      [[{ at: '00:00' }]],
    );
  });

  it('holds a timed job until its zone is known', async () => {
    const xml = exportOf(folder('F', '', job('A', 'TIMEFROM="0800" TIMEZONE="EST"')));
    assert.deepEqual((await imported('controlm', xml)).held, ['A']);
    const { held, written } = await imported('controlm', xml, { zone: ['EST=America/New_York'] });
    assert.deepEqual([held, written[0].timezone], [[], 'America/New_York']);
  });
});
