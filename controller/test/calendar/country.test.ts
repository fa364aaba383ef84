import assert from 'node:assert/strict';
import type { Holiday } from '../../src/calendar/holiday-list.ts';
import { readHolidays } from '../../src/calendar/holidays.ts';
import { TODAY } from './support.ts';

const of = (country: string) => readHolidays({ country, files: [] }, TODAY);
const datesIn = async (country: string, prefix: string) =>
  (await of(country)).holidays.flatMap(({ date }) => (date.startsWith(prefix) ? date.slice(5) : []));

describe('holidays by country', () => {
  it("gives the public holidays, and a region's on top", async () => {
    const national = ['01-01', '04-03', '04-06', '05-01', '05-14', '05-25', '10-03', '12-25', '12-26'];
    assert.deepEqual(await datesIn('DE', '2026'), national);
    const bavarian = await datesIn('de-by', '2026');
    assert.ok([...national, '01-06', '06-04', '11-01'].every((date) => bavarian.includes(date)));
    assert.ok((await datesIn('DE-BY-A', '2026')).includes('08-08'));
  });

  it('gives each day of a long holiday, and no half day', async () => {
    assert.deepEqual(await datesIn('TR', '2026-03'), ['03-20', '03-21', '03-22']);
    assert.deepEqual(await datesIn('IS', '2026-12'), ['12-25', '12-26']);
  });

  it('warns of holidays whose list of dates runs out, until the calendar has them itself', async () => {
    const last = (await of('TH')).holidays.findLast(({ name }) => name === 'Vesak Day')!.date;
    const year = Number(last.slice(0, 4)) + 1;
    const read = (today: string, own: Holiday[] = []) => readHolidays({ country: 'TH', files: [], own }, today);
    const { findings, shortfall } = await read(last);
    assert.deepEqual([findings[0].severity, findings[0].code, shortfall!.year], ['warning', 'holidays-run-out', year]);
    assert.match(findings[0].message, new RegExp(`Vesak Day.* in ${year}`));
    assert.equal((await read(`${year + 1}-01-01`)).shortfall!.year, year + 1);

    const own = shortfall!.names.map((name, index) => ({ date: `${year}-06-1${index}`, name: name.toUpperCase() }));
    const mended = await read(last, own);
    assert.deepEqual([mended.findings[0].severity, mended.shortfall!.year], ['info', year + 1]);
    assert.deepEqual((await read(last, own.slice(1))).shortfall, { year, names: shortfall!.names.slice(0, 1) });
  });

  it('does not miss a single event, or a holiday that a rule goes on to give', async () => {
    for (const country of ['DE-BE', 'GB', 'IL', 'KR']) assert.deepEqual((await of(country)).findings, [], country);
  });

  it("lets a file's name for a date go before the country's", async () => {
    const files = [{ name: 'a.csv', text: '2026-12-25,Natal\n2026-12-26\n' }];
    const { holidays } = await readHolidays({ country: 'GB', files }, TODAY);
    const names = holidays.filter(({ date }) => /^2026-12-2[56]/.test(date)).map(({ name }) => name);
    assert.deepEqual(
      [names, holidays[0]?.date, holidays.at(-1)?.date.slice(0, 4)],
      [['Natal', 'Boxing Day'], '2016-01-01', '2046'],
    );
  });

  it('says what to write in place of an unknown code', async () => {
    const faults: [string, RegExp][] = [
      ['XX', /No holidays are known for "XX".\nWrite an ISO 3166 code/],
      ['Indonesia', /Write its code, ID/],
      ['UK', /Write its code, GB/],
      ['DE-XY', /DE has .*DE-BY/],
      ['SG-01', /Write SG alone/],
      ['__proto__', /No holidays are known/],
    ];
    for (const [country, message] of faults) {
      const { holidays, findings } = await of(country);
      assert.deepEqual([holidays, findings.map(({ code }) => code)], [[], ['unknown-country']]);
      assert.match(findings[0].message, message);
    }
  });
});
