import assert from 'node:assert/strict';
import { read } from './support.ts';

const event = (...lines: string[]) => ['BEGIN:VEVENT', ...lines, 'END:VEVENT'].join('\n');
const calendar = (...parts: string[]) => ['BEGIN:VCALENDAR', 'VERSION:2.0', ...parts, 'END:VCALENDAR'].join('\n');
const ics = (...parts: string[]) => read({ name: 'a.ics', text: calendar(...parts) });
const datesOf = async (...lines: string[]) => {
  const { dates, said } = await ics(event(...lines));
  assert.equal(said, '');
  return dates.join(' ');
};

describe('holidays from iCalendar', () => {
  it('takes every day that an event touches, and not the one on which it ends', async () => {
    const oneDay = [
      ['DTSTART;VALUE=DATE:20260505'],
      ['DTSTART:20260505', 'DTEND:20260505'],
      ['dtstart;value=date:20260505', 'dtend;value=date:20260506'],
      ['DTSTART;TZID=W. Europe Standard Time:20260505T000000', 'DTEND;TZID=W. Europe Standard Time:20260506T000000'],
      ['DTSTART:20260505T090000', 'DURATION:PT8H'],
      ['DTSTART:20260505T000000Z', 'DTEND:20260505T235959Z'],
    ];
    for (const lines of oneDay) assert.equal(await datesOf(...lines), '2026-05-05', lines.join());
    assert.equal(await datesOf('DTSTART;VALUE=DATE:20261231', 'DTEND;VALUE=DATE:20270102'), '2026-12-31 2027-01-01');
    assert.equal(await datesOf('DTSTART;VALUE=DATE:20260505', 'DURATION:P2D'), '2026-05-05 2026-05-06');
  });

  it("reads UTC times in the file's zone, and warns if it names none", async () => {
    const midnightInBerlin = event('DTSTART:20260430T220000Z', 'DTEND:20260501T220000Z');
    assert.deepEqual((await ics('X-WR-TIMEZONE:Europe/Berlin', midnightInBerlin)).dates, ['2026-05-01']);
    assert.match((await ics(midnightInBerlin)).said, /a.ics:3:1 {2}warning: .*in UTC/);
  });

  const rules: [start: string, rule: string, dates: string][] = [
    ['20250526', 'FREQ=YEARLY;BYMONTH=5;BYDAY=-1MO;COUNT=3', '2025-05-26 2026-05-25 2027-05-31'],
    ['20251127', 'FREQ=YEARLY;BYMONTH=11;BYDAY=4TH;UNTIL=20261126', '2025-11-27 2026-11-26'],
    [
      '20241105',
      'FREQ=YEARLY;INTERVAL=4;BYMONTH=11;BYDAY=TU;BYMONTHDAY=2,3,4,5,6,7,8;COUNT=2',
      '2024-11-05 2028-11-07',
    ],
    ['20240229', 'FREQ=YEARLY;COUNT=2', '2024-02-29 2028-02-29'],
    ['20251225', 'FREQ=YEARLY;BYMONTHDAY=25;COUNT=2;', '2025-12-25 2026-12-25'],
    ['20260105', 'FREQ=YEARLY;BYDAY=20MO;COUNT=1', '2026-05-18'],
    ['20260101', 'FREQ=YEARLY;BYWEEKNO=25;BYDAY=FR;COUNT=2', '2026-06-19 2027-06-25'],
    ['20260619', 'FREQ=YEARLY;BYWEEKNO=25;BYMONTHDAY=19;COUNT=2', '2026-06-19 2028-06-19'],
    ['20260505', 'FREQ=YEARLY;BYHOUR=9;RSCALE=GREGORIAN;SKIP=OMIT;X-NOTE=a;COUNT=2', '2026-05-05 2027-05-05'],
    ['20260101', 'FREQ=YEARLY;BYYEARDAY=256,-1;COUNT=2', '2026-09-13 2026-12-31'],
    ['20260101', 'FREQ=YEARLY;BYDAY=MO,TU,WE,TH,FR;BYSETPOS=-1;COUNT=3', '2026-12-31 2027-12-31 2028-12-29'],
    ['20260131', 'FREQ=MONTHLY;COUNT=3', '2026-01-31 2026-03-31 2026-05-31'],
    ['20260103', 'FREQ=MONTHLY;BYMONTH=4;COUNT=2', '2026-04-03 2027-04-03'],
    ['20260110', 'FREQ=MONTHLY;BYDAY=2SA,4SA;COUNT=3', '2026-01-10 2026-01-24 2026-02-14'],
    ['20260804', 'FREQ=WEEKLY;INTERVAL=2;BYDAY=TU,SU;COUNT=3', '2026-08-04 2026-08-09 2026-08-18'],
    ['20260804', 'FREQ=WEEKLY;INTERVAL=2;BYDAY=TU,SU;WKST=SU;COUNT=3', '2026-08-04 2026-08-16 2026-08-18'],
    ['20260101', 'FREQ=DAILY;BYMONTHDAY=-1;UNTIL=20260301T000000Z', '2026-01-31 2026-02-28'],
    ['20000101', 'FREQ=YEARLY;COUNT=18', '2016-01-01 2017-01-01'],
  ];
  for (const [start, rule, dates] of rules) {
    it(`expands ${rule}`, async () =>
      assert.equal(await datesOf(`DTSTART;VALUE=DATE:${start}`, `RRULE:${rule}`), dates));
  }

  it('expands from ten years back to twenty ahead, and keeps any date that is spelled out', async () => {
    const { dates } = await ics(event('DTSTART:19000101', 'RRULE:FREQ=YEARLY'), event('DTSTART:20990505'));
    assert.deepEqual([dates.length, dates[0], ...dates.slice(-2)], [32, '2016-01-01', '2046-01-01', '2099-05-05']);
  });

  it('applies exceptions, extra dates, and occurrences that were moved or cancelled', async () => {
    const { holidays, said } = await ics(
      event('UID:a', 'RECURRENCE-ID;VALUE=DATE:20270501', 'DTSTART;VALUE=DATE:20270503'),
      event(
        ...['UID:a', 'SUMMARY:May', 'DTSTART;VALUE=DATE:20250501', 'RRULE:FREQ=YEARLY;COUNT=5'],
        ...[
          'EXDATE;VALUE=DATE:20250501,20290501',
          'RDATE;VALUE=DATE:20300502',
          'RDATE;VALUE=PERIOD:20310505T000000/P1D',
        ],
      ),
      event('UID:a', 'RECURRENCE-ID;VALUE=DATE:20280501', 'DTSTART;VALUE=DATE:20280501', 'STATUS:CANCELLED'),
    );
    const expected = ['2026-05-01', '2027-05-03', '2030-05-02', '2031-05-05'].map((date) => ({ date, name: 'May' }));
    assert.deepEqual([holidays, said], [expected, '']);
  });

  it('unfolds and unescapes a name, and ignores time zones, alarms and debris', async () => {
    const { holidays, said } = await ics(
      'BEGIN:VTIMEZONE\nBEGIN:STANDARD\nDTSTART:19701025T030000\nRRULE:FREQ=YEARLY;BYDAY=-1SU\nEND:STANDARD\nEND:VTIMEZONE',
      event(
        'BEGIN:VALARM\nSUMMARY:Ring\nDURATION:P9D\nEND:VALARM',
        'SUMMARY;LANGUAGE=en:Day\\, fol\n ded\x1b',
        'debris',
        '',
        'DTSTART:20260505',
      ),
    );
    assert.deepEqual([holidays, said], [[{ date: '2026-05-05', name: 'Day, folded\\x1b' }], '']);
  });

  it('filters on summary, description and categories', async () => {
    const text = calendar(
      event('DTSTART:20260101', 'SUMMARY:New Year', 'DESCRIPTION:Public holiday'),
      event('DTSTART:20260214', 'SUMMARY:Valentine', 'DESCRIPTION:Observance'),
      event('DTSTART:20261224', 'SUMMARY:Eve', 'CATEGORIES:Feast,Bank (closed)'),
    );
    assert.deepEqual((await read({ name: 'a.ics', text, match: 'public HOLIDAY | bank (' })).dates, [
      '2026-01-01',
      '2026-12-24',
    ]);
    assert.match(
      (await read({ name: 'a.ics', text, match: 'federal' })).said,
      /warning: Nothing here matches "federal"/,
    );
  });

  it('suggests a filter when a file has more days than any country has off', async () => {
    assert.match((await ics(event('DTSTART:20260101', 'DURATION:P97D'))).said, /warning: .*97 days of 2026[^]*"match"/);
  });

  it('reports each bad event at its line', async () => {
    const faults: [string[], RegExp][] = [
      [['SUMMARY:When?'], /^a.ics:3:1 {2}This event has no DTSTART/],
      [['DTSTART:20260230'], /"20260230" where a date belongs/],
      [['DTSTART:20260505', 'DTEND:20260501'], /ends before it begins/],
      [['DTSTART:20260505', 'DTEND:99990101'], /more than 366 days/],
      [['DTSTART:20260505', 'DURATION:2 days'], /is not a duration/],
      [['SUMMARY:a\n b', 'DTSTART:20260505', 'RRULE:FREQ=OFTEN'], /^a.ics:7:1 {2}"RRULE:FREQ=OFTEN" cannot be read/],
      [['DTSTART:20260505', 'RRULE:FREQ=SECONDLY'], /by the day, week, month or year/],
      [['DTSTART:20260217', 'RRULE:RSCALE=CHINESE;FREQ=YEARLY'], /"CHINESE" calendar/],
      [['DTSTART:20240229', 'RRULE:RSCALE=GREGORIAN;FREQ=YEARLY;SKIP=FORWARD'], /dates that do not exist \(SKIP\)/],
      [['DTSTART:20260405', 'RRULE:FREQ=YEARLY;BYEASTER=0'], /"BYEASTER" is no part/],
      [['DTSTART:20260505', 'RRULE:FREQ=DAILY;COUNT=4;BYHOUR=9,15'], /within a day.\s+Remove its BYHOUR/],
      [['DTSTART:20260505', 'RRULE:FREQ=YEARLY;COUNT=0'], /COUNT of this rule/],
      [['DTSTART:20260505', 'RECURRENCE-ID;RANGE=THISANDFUTURE:20260505'], /all later occurrences/],
    ];
    for (const [lines, message] of faults) assert.match((await ics(event(...lines))).said, message);
  });

  it('refuses a file that was cut short, or is of another kind', async () => {
    const said = async (text: string) => (await read({ name: 'a.ics', text })).said;
    assert.match(await said(`BEGIN:VCALENDAR\n${event('DTSTART:20260505')}\n`), /stops before END:VCALENDAR/);
    assert.match(await said(calendar('BEGIN:VEVENT', event('DTSTART:20260505'))), /on line 3 has no END:VEVENT/);
    assert.match(await said('<!doctype html><p>Sign in'), /web page/);
    assert.match(await said('2026-05-05\n'), /no BEGIN:VCALENDAR/);
  });

  it('comes back from a rule that can never occur, and stops at its limits', async () => {
    const never = event('DTSTART:20260101', 'RRULE:FREQ=DAILY;BYMONTH=2;BYMONTHDAY=30');
    const many = (count: number, text: string) => ics(Array<string>(count).fill(text).join('\n'));
    assert.match((await ics(never)).said, /gives no holidays/);
    assert.match((await many(2000, never)).said, /too many recurrences/);
    assert.match((await many(20, event('DTSTART:20000101', 'RRULE:FREQ=DAILY'))).said, /more than 100000 dates/);
    assert.match((await many(20_001, event('DTSTART:20260101'))).said, /more than 20000 events/);
    assert.match((await ics(event(`RDATE:${'20260101,'.repeat(100_000)}20260102`))).said, /more than 100000 dates/);
    assert.match((await ics(event(`SUMMARY${';A=b'.repeat(20_000)}:x`))).said, /longer than 65536 characters/);
    assert.match((await ics('\n'.repeat(500_000))).said, /more than 500000 lines/);
  });
});
