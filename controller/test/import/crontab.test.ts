import assert from 'node:assert/strict';
import { realpathSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { addDays } from '@estafet/shared/time/dates';
import { startsOn } from '../../src/time/schedule.ts';
import type { Calendar } from '@estafet/shared/time/types';
import { Cron } from 'croner';
import { fixture, imported, outputOf } from './support.ts';

const crontab = (text: string, options = {}) => imported('crontab', text, options);
const printed = async (text: string) => outputOf((await crontab(text)).tables[0], tmpdir());

describe('importing a crontab', () => {
  describe('starts its jobs over a year when an independent library does', () => {
    const cases = [
      [
        'UTC',
        '30 4 1,15 * 5',
        '00 16,4 * * 7',
        '*/11 3 * jan,JUL mon-fri',
        '5-50/15 22 28-31 * *',
        '0 0 29 2,3 sun',
        '@weekly',
        '@monthly',
      ],
      ['Europe/Berlin', '0 12 * * 6-7', '15 9-17/4 1-7 */3 *', '30 2 * * 0', '@yearly'],
      ['America/New_York', '59 23 31 * Mon', '@daily'],
      ['Australia/Lord_Howe', '45 6 10 * tue,thu'],
    ];
    for (const [zone, ...lines] of cases) {
      for (const line of lines) {
        it(`${line} in ${zone}`, async () => {
          const [{ schedule, calendar, timezone }] = (await crontab(`CRON_TZ=${zone}\n${line} ./job`)).tables;
          const ours: number[] = [];
          for (let date = '2026-12-30'; date <= '2028-01-02'; date = addDays(date, 1)) {
            ours.push(...startsOn(schedule, { calendar: calendar as Calendar, timezone }, date).map(({ at }) => at));
          }
          const [from, to] = [Date.parse('2026-12-31T12:00Z'), Date.parse('2028-01-01T12:00Z')];
          const theirs: number[] = [];
          const other = new Cron(line, { timezone: zone });
          for (let at = other.nextRun(new Date(from - 1)); at !== null && +at < to; at = other.nextRun(at))
            theirs.push(+at);
          // Cron runs a job of the skipped hour as that hour ends. The library keeps its minutes.
          const expected = theirs.map((at) =>
            line === '30 2 * * 0' && at === Date.parse('2027-03-28T01:30Z') ? at - 1_800_000 : at,
          );
          assert.deepEqual(
            ours.filter((at) => at >= from && at < to),
            expected,
          );
          assert.ok(expected.length > 0);
        });
      }
    }
  });

  it("runs in the home folder, with cron's PATH and the variables above the line", async () => {
    const text = `A = "  two words "\nB='{{ x }}'\nC=$A\n@daily echo "$PWD $PATH [$A] $B $C $D"\nD=late`;
    assert.equal(await printed(text), `${realpathSync(tmpdir())} /usr/bin:/bin [  two words ] {{ x }} $A \n`);
    assert.equal(await printed('HOME=/\nSHELL=/bin/bash\n@daily echo "$PWD ${BASH_VERSION:+bash}"'), '/ bash\n');
  });

  it('feeds what follows a % to the command, as plain text', async () => {
    assert.equal(
      await printed('@daily echo 5\\%; cat # note%$(echo x) 6\\%%END%`last`'),
      '5%\n$(echo x) 6%\nEND\n`last`\n',
    );
  });

  it('says that a % cuts a command short, and keeps the rest from the shell', async () => {
    const result = await crontab("@daily echo '%'; echo input; }; exit");
    assert.match(JSON.stringify(result.report.fields), /inside a quote or a bracket/);
    assert.match(JSON.stringify(result.tables[0].workloads[0].body), /\$SHELL\\" -c /);
  });

  it('puts lines in one table only if they share times and zone, each with its own variables', async () => {
    const { written } = await crontab(
      'V=1\n0 5 * * * ./a\nV=2\n00 05 * * * ./a\n0 6 * * * ./b\nCRON_TZ=Asia/Tokyo\n0 5 * * * ./c',
    );
    assert.deepEqual(
      written.map(({ name, timezone, workloads }) => [name, timezone, ...workloads.map((w) => `${w.name} ${w.env.V}`)]),
      [
        ['in-a', undefined, 'a 1', 'a-2 2'],
        ['in-b', undefined, 'b 2'],
        ['in-c', 'Asia/Tokyo', 'c 2'],
      ],
    );
    assert.deepEqual([written[0].catchUp, written[0].overlap], ['none', 'allow']);
  });

  it('tells a user from a command, and asks where it cannot', async () => {
    const users = async (text: string, options = {}) =>
      (await crontab(text, options)).tables.flatMap(({ workloads }) => workloads.map(({ user }) => user));
    assert.deepEqual(await users('@daily root a\n@daily ledger b'), ['root', 'ledger']);
    assert.deepEqual(await users('@daily ledger /opt/bin/pack'), ['ledger']);
    assert.deepEqual(await users('@daily php /srv/cron.php\n@daily backup /data'), [undefined, undefined]);
    await assert.rejects(
      users('@daily backup /data'),
      /in:1:1 {2}"backup" may be a user or a command\.\s+Add --user-field/,
    );
    assert.deepEqual(
      [await users('@daily backup /data', { userField: true }), await users('@daily root x', { userField: false })],
      [['backup'], [undefined]],
    );
  });

  it('keeps lines that have no time in tables that never start by themselves', async () => {
    const { written, held } = await crontab(`${fixture('site.cron')}CRON_TZ=Mars/Olympus\n@daily root ./far`);
    assert.deepEqual(
      written.filter(({ schedule }) => schedule === undefined).map(({ name }) => name),
      ['in-retired', 'in-warm-cache', 'in-far'],
    );
    assert.deepEqual(held, ['retired', 'far']);
  });

  it("reads other crons' spellings, and says that it did", async () => {
    const { written, fateOf } = await crontab('-5/20 ~ ? January sat-sun ./a');
    assert.deepEqual([written[0].schedule, fateOf('times')], [[{ cron: '5-59/20 0 * jan sat-7' }], ['approximate']]);
  });

  it('lists every line that cron would refuse', async () => {
    await assert.rejects(
      crontab('@daily ./a\n61 * * * * ./b\nexport A=1\n0 0 * * * * ./c'),
      /in:2:1 .*"61" as its minute.*in:3:1 .*neither.*in:4:1 .*six time fields/s,
    );
  });
});
