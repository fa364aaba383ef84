import assert from 'node:assert/strict';
import { Cron } from 'croner';
import fc from 'fast-check';
import { checkCron, nextStart, startsOn } from '../../src/time/schedule.ts';
import { assertRefused, datesFrom, SEED, zone } from '../../../test/support/dates.ts';

const UTC = zone('UTC');
const instants = (cron: string, from: string, to: string) =>
  datesFrom(from, to).flatMap((date) => startsOn([{ cron }], UTC, date).map(({ at }) => at));
const inJune = (cron: string) => instants(cron, '2026-06-01', '2026-06-30').map((at) => new Date(at).getUTCDate());

describe('cron lines', () => {
  it('fires on the day or the weekday when neither begins with *', () => {
    assert.deepEqual(inJune('30 4 1,15 * fri'), [1, 5, 12, 15, 19, 26]);
    assert.deepEqual(inJune('0 0 1-31/10 * fri'), [1, 5, 11, 12, 19, 21, 26]);
  });

  it('needs both when either begins with *, though it be */2', () => {
    assert.deepEqual(inJune('0 0 */2 * fri'), [5, 19]);
    assert.deepEqual(inJune('0 0 1-7 * */7'), [7]);
    assert.deepEqual(inJune('0 0 *,3 * fri'), [5, 12, 19, 26]);
    assert.equal(inJune('0 0 3,* * fri').length, 30);
  });

  it('reads names, 7 as Sunday, tabs and leading zeros', () => {
    for (const line of ['0 0 * * 0', '00\t00 * JUN Sun', '0 0 * may-jul 7', '@weekly', '*/90 0 * * 0,7']) {
      assert.deepEqual(inJune(line), [7, 14, 21, 28], line);
    }
    assert.deepEqual(inJune('0 0 * * 6-7').slice(0, 3), [6, 7, 13]);
  });

  it('knows the nicknames', () => {
    const names = ['@yearly', '@annually', '@monthly', '@weekly', '@daily', '@midnight', '@hourly'];
    assert.deepEqual(
      names.map((name) => instants(name, '2026-01-01', '2026-12-31').length),
      [1, 1, 12, 52, 365, 365, 8760],
    );
  });

  it('refuses what cron would, and says what to write', () => {
    const faults: [string, RegExp][] = [
      ['0 0 * *', /has 4 fields/],
      ['0 0 0 * * *', /has 6 fields/],
      ['60 * * * *', /"60" as its minute, which takes 0 to 59/],
      ['0 0 0 * *', /day of the month, which takes 1 to 31/],
      ['0 0 L * *', /"l" as its day of the month/],
      ['0 0 * * monday', /or sun to sat/],
      ['0 0 ? * 1#2', /Write a number/],
      ['1,,2 * * * *', /Write a number/],
      ['5/10 * * * *', /Write 5-59\/10/],
      ['*/0 * * * *', /at least 1/],
      ['0 22-2 * * *', /runs backwards.*Write 22-23,0-2/],
      ['0 0 * * sat-sun', /Write 6-7/],
      ['@reboot', /names no time/],
      ['@dayly', /Did you mean "@daily"/],
    ];
    for (const [line, message] of faults) assertRefused(() => checkCron(line), message);
  });

  it('reports a line that never fires, but not one that fires rarely', () => {
    assertRefused(() => checkCron('0 0 30 2 *'), /never fires/);
    assertRefused(() => checkCron('0 0 31 4,6 */2'), /never fires/);
    assert.equal(nextStart([{ cron: '0 0 30 2 mon' }], UTC, Date.parse('2026-06-01'))?.date, '2027-02-01');
    assert.equal(nextStart([{ cron: '0 0 29 2 */7' }], UTC, Date.parse('2026-06-01'))?.date, '2032-02-29');
  });

  it('agrees with croner over a year', () => {
    const field = (least: number, most: number, longestStep: number) => {
      const value = fc.integer({ min: least, max: most });
      const step = fc.integer({ min: Math.ceil(longestStep / 2), max: longestStep });
      const range = fc.tuple(value, step).map(([from, by]) => `${from}-${most}/${by}`);
      return fc.oneof(
        value.map(String),
        fc.tuple(value, range).map(String),
        step.map((by) => `*/${by}`),
      );
    };
    const orAny = (texts: fc.Arbitrary<string>) => fc.oneof(fc.constant('*'), texts);
    const lines = fc.tuple(
      field(0, 59, 40),
      field(0, 23, 16),
      orAny(field(1, 28, 5)),
      orAny(field(1, 12, 3)),
      orAny(field(0, 6, 3)),
    );
    const property = fc.property(lines, (fields) => {
      const line = fields.join(' ');
      // Croner has the two day rules, but leaves the choice to its caller.
      const croner = new Cron(line, {
        utcOffset: 0,
        domAndDow: fields[2].startsWith('*') || fields[4].startsWith('*'),
      });
      const expected: number[] = [];
      let run = croner.nextRun(new Date('2027-12-31T23:59:59Z'));
      for (; run !== null && run.getUTCFullYear() === 2028; run = croner.nextRun(run)) expected.push(run.getTime());
      assert.deepEqual(instants(line, '2028-01-01', '2028-12-31'), expected);
    });
    fc.assert(property, { seed: SEED, numRuns: 150 });
  });
});
