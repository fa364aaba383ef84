import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DEFAULT_CALENDAR } from '@estafet/shared/time/calendar';
import { answerSpecialDay, renderCalendar } from '../../src/calendar/calendar-text.ts';
import { checkedRange } from '../../src/calendar/range.ts';
import { forecastFile, type ForecastRequest } from '../../src/forecast/from-file.ts';
import { type Forecast } from '../../src/forecast/forecast.ts';

const NOW = Date.parse('2026-04-15T23:30Z');
const MONTH_END = `
timezone: Europe/Berlin
calendar: { holidays: [{ date: 2026-04-03, name: Good Friday }, 2026-04-06, 2026-05-01] }
schedule: [{ at: "21:00", only: [WORKDAY] }]
workloads:
  - { name: EXTRACT }
  - { name: PAY, when: { rule: ONLY(3) DAY(DAY) MONTH, freeDay: before } }
  - { name: CLOSE, when: { only: [FMWD] } }
  - { name: TAX, when: { rule: ONLY(3) DAY(DAY) MONTH, freeDay: before } }
  - { name: TIDY, when: { days: [sun] } }
  - { name: ANNUAL, when: { rule: ONLY LAST DAY(DAY) YEAR } }
`;

describe('forecast', () => {
  let folder: string;
  before(() => (folder = mkdtempSync(join(tmpdir(), 'forecast-'))));
  after(() => rmSync(folder, { recursive: true }));

  const write = (name: string, text: string) => {
    writeFileSync(join(folder, name), text);
    return join(folder, name);
  };
  const shown = async (table: string, request: ForecastRequest) =>
    (await forecastFile(write('t.yaml', table), request, NOW)).output;
  const json = async (table: string, request: ForecastRequest) =>
    JSON.parse(await shown(table, { ...request, json: true })) as Forecast;
  const notes = async (table: string, from: string, to: string) =>
    (await json(table, { from, to })).notes.map(({ date, workloads, text }) => [date, ...workloads, text].join(' '));

  it("lists every date with its starts, and its workloads in the table's order", async () => {
    assert.deepEqual((await json(MONTH_END, { from: '2026-04-30', to: '2026-05-01' })).days, [
      { date: '2026-04-30', starts: ['2026-04-30T21:00:00.000+02:00'], workloads: ['EXTRACT', 'PAY', 'CLOSE', 'TAX'] },
      { date: '2026-05-01', starts: [], workloads: ['EXTRACT'] },
    ]);
  });

  it('tells of a move once, also when it leaves the range', async () => {
    const move = 'PAY TAX moved from 2026-04-03, a holiday (Good Friday), to 2026-04-02';
    assert.deepEqual(await notes(MONTH_END, '2026-04-01', '2026-04-10'), [`2026-04-02 ${move}`]);
    assert.deepEqual(await notes(MONTH_END, '2026-04-03', '2026-04-10'), [`2026-04-03 ${move}`]);
  });

  it('tells of a start that was dropped', async () => {
    const table = 'schedule: [{ at: "09:00", only: [EMON], freeDay: drop }]\nworkloads: [{ name: J }]';
    assert.match(
      (await notes(table, '2026-05-01', '2026-06-30')).join('\n'),
      /^2026-05-31 .* dropped on 2026-05-31, a Sunday$/,
    );
  });

  it('tells what each clock change does to a start, unless that start is excluded', async () => {
    const year = (schedule: string) =>
      notes(`timezone: Europe/Berlin\nschedule: [${schedule}]\nworkloads: [{ name: J }]`, '2027-01-01', '2027-12-31');
    const forward = '2027-03-28 the clocks go forward from 02:00 to 03:00, so the';
    const back = '2027-10-31 the clocks go back from 03:00 to 02:00, so the';
    assert.deepEqual(await year('{ at: "02:30" }'), [
      `${forward} start at 02:30 comes at 03:00`,
      `${back} start at 02:30 comes once, the first time`,
    ]);
    assert.deepEqual(await year('{ cron: "@hourly" }'), [
      `${forward} starts in between are left out`,
      `${back} starts in between come twice`,
    ]);
    assert.deepEqual(await year('{ at: "03:00" }, { at: "01:59" }'), []);
    assert.deepEqual(await year('{ at: "02:30" }, { at: "02:30", days: [sun], exclude: true }'), []);
  });

  it('says when the holidays have run out', async () => {
    assert.deepEqual(
      await notes(MONTH_END, '2026-12-30', '2027-01-02').then((all) => all.filter((note) => !note.includes('moved'))),
      ['2027-01-01 the calendar has no holidays after 2026'],
    );
  });

  it('draws a month with its starts, holidays and workloads', async () => {
    assert.deepEqual((await shown(MONTH_END, { from: '2026-04-01', to: '2026-04-12' })).split('\n'), [
      't from 2026-04-01 to 2026-04-12, in Europe/Berlin',
      'Schedule: at 21:00, WORKDAY',
      'Due on every date: EXTRACT',
      'Due on none of these dates: CLOSE, ANNUAL',
      '',
      'April 2026',
      'Mo   Tu   We   Th   Fr   Sa   Su    Starts at 21:00: 1-2, 7-10',
      '           1*   2*   3h   4    5    Holiday (Good Friday): 3',
      ' 6h   7*   8*   9*  10*  11   12    Holiday: 6',
      '                                    PAY, TAX: 2',
      '                                    TIDY: 5, 12, but no cycle starts then',
      '  2026-04-02  PAY, TAX moved from 2026-04-03, a holiday (Good Friday), to 2026-04-02',
      '',
      '* a cycle starts   h holiday',
      '',
    ]);
  });

  it("runs from the table's today to the end of next month, or over a year", async () => {
    const range = async (request: ForecastRequest) => {
      const { days } = await json(MONTH_END, request);
      return `${days[0].date} ${days.at(-1)?.date}`;
    };
    assert.equal(await range({}), '2026-04-16 2026-05-31');
    assert.equal(await range({ to: '2026-01-20' }), '2026-01-01 2026-01-20');
    assert.equal(await range({ year: '2028' }), '2028-01-01 2028-12-31');
  });

  it('narrows to the workloads asked for', async () => {
    const { days } = await json(MONTH_END, { from: '2026-04-30', workload: 't*' });
    assert.deepEqual(days[0].workloads, ['TAX']);
    await assert.rejects(json(MONTH_END, { workload: 'CLSE' }), /Did you mean "CLOSE"/);
  });

  it('asks for the file of a named calendar, and uses it', async () => {
    const table = 'calendar: bank\nworkloads: [{ name: J, when: { only: [OFFDAY] } }]';
    await assert.rejects(json(table, {}), /calendar "bank".*--calendar/);
    write('days.csv', '16.04.2026;Founders\r\n');
    const calendar = write('bank.yaml', 'files: [days.csv]');
    assert.deepEqual((await json(table, { from: '2026-04-16', calendar })).days[0].workloads, ['J']);
  });

  it('refuses a range that is reversed or too much', async () => {
    await assert.rejects(json(MONTH_END, { from: '2026-02-01', to: '2026-01-01' }), /runs backwards/);
    await assert.rejects(json(MONTH_END, { to: '2099-01-01' }), /at most 3660 days/);
    await assert.rejects(json(MONTH_END, { year: '26' }), /not a year/);
    assert.throws(() => checkedRange('2026-01-01', '2026-12-31', 100_000), /at most 100 days/);
    const everySecond = 'timezone: UTC\nschedule: [{ at: "00:00", every: 1s }]\nworkloads: [{ name: J }]';
    await assert.rejects(json(everySecond, {}), /starts. Ask for at most 6 days/);
  });
});

describe('showing a calendar', () => {
  const calendar = {
    ...DEFAULT_CALENDAR,
    holidays: ['2026-05-01', '2026-05-29'],
    holidayNames: { '2026-05-29': 'Founders\x1b[2J' },
    workdays: ['2026-05-09'],
  };

  it('draws a month with its holidays and special days', () => {
    assert.deepEqual(renderCalendar(calendar, '2026-05-01', '2026-05-31').split('\n').slice(0, 8), [
      'May 2026',
      'Mo   Tu   We   Th   Fr   Sa   Su    IMWD: 4',
      '                     1h   2-   3-   FMWD: 28',
      ' 4    5    6    7    8    9w  10-   IWWD: 4, 11, 18, 25',
      '11   12   13   14   15   16-  17-   FWWD: 9, 15, 22, 28',
      '18   19   20   21   22   23-  24-   IDAO: 4, 11, 18, 25',
      '25   26   27   28   29h  30-  31-   Holiday: 1',
      '                                    Holiday (Founders\\x1b[2J): 29',
    ]);
  });

  it('answers whether a date is a special day', () => {
    assert.deepEqual(answerSpecialDay(calendar, '2026-05-28', 'fmwd'), {
      is: true,
      text: '2026-05-28, a Thursday, is the last working day of the month (FMWD).',
    });
    assert.equal(answerSpecialDay(calendar, '2026-05-29', 'FMWD').is, false);
    assert.throws(() => answerSpecialDay(calendar, '2026-05-29', 'WORKDY'), /Did you mean "WORKDAY"/);
  });
});
