import assert from 'node:assert/strict';
import { ENGINE_LIMITS } from '@estafet/shared/limits';
import { parseDuration } from '@estafet/shared/time/durations';
import { windowsBetween } from '../../src/engine/state/maintenance.ts';
import { weeklyGapsOf } from '../../src/engine/state/weekly-gaps.ts';
import { readTable } from '../../src/table/read.ts';
import { momentAfter, readTime } from '../../src/time/typed-time.ts';
import { attentionOf } from '../../src/views/attention.ts';
import { windowViews } from '../../src/views/maintenance.ts';
import { resourceViews } from '../../src/views/site.ts';
import { MONDAY_NOON, Rig } from './rig.ts';
import { setClock } from './starts-rig.ts';

const job = (name: string, duration: string, rest = 'system: a') =>
  `{ name: ${name}, run: x, duration: ${duration}, ${rest} }`;
const table = (...jobs: string[]) => `resources: { DB: 4 }\nworkloads: [${jobs.join(', ')}]`;

describe('maintenance windows', () => {
  let rig: Rig;
  const site = async (text: string, slots = 32) => (rig = await Rig.with(text, ['a', 'b'], slots));
  const timing = (from?: string, span?: string) => ({ from, forMs: span && parseDuration(span) });
  const drain = (from?: string, span?: string, rest = {}) =>
    rig.do('routeSystem', { system: 'a', drained: true, ...timing(from, span), ...rest });
  const change = (from: string | undefined, span: string | undefined, rest: object) =>
    rig.do('changeResource', { resource: 'DB', ...timing(from, span), ...rest });
  const cause = (name: string) => rig.why(name).causes[0];
  const placed = () => rig.orders.map(({ workload, system }) => `${workload} ${system}`);
  const questions = () => attentionOf(rig.state, rig.now).filter(({ kind }) => kind === 'maintenance');
  const asked = () => rig.alerts.filter((alert) => alert.startsWith('maintenance'));
  const windows = () => windowViews(rig.state, [...rig.state.systems.values(), ...rig.state.resources.values()]);
  const follow = ({ action }) => rig.do(action.operation, action.input);

  describe('of a system', () => {
    it('put off a job that would run into them, and let shorter ones behind it start', async () => {
      await site(
        table(job('LONG', '2h', 'system: a, priority: 9'), job('EXACT', '1h'), '{ name: NEW, run: x, system: a }'),
      );
      drain('13:00', '1h');
      rig.do('start');
      assert.deepEqual(rig.started, ['EXACT', 'NEW']);
      assert.equal(
        cause('LONG').text,
        'LONG takes about 2h, and would run into maintenance window 1 of a, from 13:00 to 14:00. It can start at 14:00.',
      );
      rig.pass('119m');
      assert.match(cause('LONG').text, /waits for maintenance window 1 of a, which ends at 14:00/);
      assert.deepEqual([cause('LONG').needsPerson, asked()], [false, []]);
      rig.pass('1m');
      assert.deepEqual([rig.started.at(-1), windows()], ['LONG', []]);
    });

    it('put off a job that fitted when it began to wait for a slot', async () => {
      await site(table(job('FIRST', '20m'), job('SECOND', '50m'), job('THIRD', '5m')), 1);
      drain('13:00', '1h');
      rig.do('start');
      rig.pass('20m');
      rig.end('FIRST');
      assert.deepEqual(rig.started, ['FIRST', 'THIRD']);
    });

    it('go by the learned duration, and by what is left of a restarted job', async () => {
      await site(table('{ name: J, system: a, duration: 1m, steps: [{ name: s1, run: x }, { name: s2, run: x }] }'));
      rig.do('start');
      rig.begin('J');
      rig.pass('50m');
      rig.step('J');
      rig.pass('10m');
      rig.end('J');
      drain('13:30', '1h');
      rig.do('rerun', { workload: 'J', fromStep: 's2' });
      rig.end('J', 8);
      rig.do('rerun', 'J');
      assert.equal(rig.started.length, 2);
      assert.match(cause('J').text, /takes about 1h/);
    });

    it('send the job to another member of its pool, without holding up the short ones', async () => {
      await site(
        table(...['L1', 'L2'].map((name) => job(name, '2h', 'system: [a, b]')), job('S', '5m', 'system: [a, b]')),
        1,
      );
      drain('13:00', '1h');
      rig.do('start');
      assert.deepEqual(placed(), ['L1 b', 'S a']);
      assert.equal(cause('L2').text, 'L2 waits for a slot: all 1 of b are in use.');
    });

    it('count as one where they overlap or leave too short a gap', async () => {
      await site(table(job('J', '45m')));
      drain('12:30', '1h');
      assert.match(drain('13:00', '1h').warnings[0], /overlaps window 1/);
      drain('14:30', '30m');
      rig.do('start');
      assert.match(cause('J').text, /can start at 15:00/);
      rig.pass('179m');
      assert.deepEqual(rig.started, []);
      rig.pass('1m');
      assert.deepEqual(rig.started, ['J']);
    });

    it('leave a plain drain standing, and end with undrain', async () => {
      await site(table(job('J', '1m')));
      drain();
      assert.match(drain(undefined, '1h').warnings[0], /stays so after the window/);
      drain('sun 02:00', '1h');
      rig.do('start');
      rig.pass('2h');
      assert.match(cause('J').text, /a is drained/);
      drain(undefined, '1h');
      assert.match(rig.do('routeSystem', { system: 'a', drained: false }).warnings[0], /keeps its coming .* window 2/);
      assert.deepEqual([rig.started, windows().length], [['J'], 1]);
    });

    it('become a plain drain if they have no end', async () => {
      await site(table(job('J', '2h')));
      drain('13:00');
      rig.do('start');
      assert.match(questions()[0].text, /has no end/);
      rig.pass('1h');
      assert.deepEqual([rig.state.systems.get('a').record.drained, windows(), rig.started], [true, [], []]);
    });

    it('excuse an absence, but not one that outlasts them', async () => {
      await site(table(job('J', '1m')));
      drain('12:10', '1h');
      rig.pass('11m');
      rig.send({ type: 'logout', system: 'a' });
      rig.do('start');
      rig.pass('58m');
      assert.deepEqual([rig.alerts, attentionOf(rig.state, rig.now)], [[], []]);
      rig.pass('1m');
      assert.deepEqual(rig.alerts, ['agent-lost a']);
    });

    it("hold a job outside any cycle, but not an operator's command", async () => {
      await site(table(job('J', '1m')));
      drain('now', '1h');
      rig.do('rjob', { system: 'a', member: 'M' });
      rig.do('rcmd', { system: 'a', text: 'df' });
      assert.deepEqual(rig.started, ['RCMD']);
      rig.pass('1h');
      assert.deepEqual(rig.started, ['RCMD', 'M']);
    });

    for (const from of ['journal', 'snapshot'] as const) {
      it(`open and end though the controller was down then, by the ${from}`, async () => {
        await site(table(job('J', '2h', 'system: a, needs: { DB: 1 }')));
        drain('13:00', '1h', { weekly: true });
        change('13:30', '1h', { available: false });
        rig.do('start');
        rig.crash(from, parseDuration('100m'));
        assert.deepEqual([windows().map(({ open }) => open), rig.started], [[true, true], []]);
        rig.crash(from, parseDuration('21d1h'));
        assert.deepEqual([windows().map(({ from }) => from), rig.started], [['2027-01-18T13:00:00.000+00:00'], ['J']]);
        assert.match(drain('18:00', '1h').summary, /window 3:/);
      });
    }
  });

  describe('of a resource', () => {
    it('put off only the jobs that would lack it', async () => {
      const needing = (name: string, duration: string, units: number) =>
        job(name, duration, `system: a, needs: { DB: ${units} }`);
      await site(
        table(needing('BIG', '2h', 2), needing('ONE', '2h', 1), needing('TWO', '2h', 1), needing('SHORT', '5m', 3)),
      );
      change('13:00', '1h', { quantity: 1 });
      rig.do('start');
      assert.deepEqual(rig.started, ['ONE', 'SHORT']);
      assert.match(cause('TWO').text, /other jobs will hold the units that are left/);
      rig.end('ONE');
      assert.deepEqual(rig.started.slice(2), ['TWO']);
      rig.end('SHORT');
      rig.pass('1h');
      assert.equal(resourceViews(rig.state)[0].quantity, 1);
      rig.pass('1h');
      assert.deepEqual([rig.started.at(-1), resourceViews(rig.state)[0].quantity], ['BIG', 4]);
    });

    it('are listed and cancelled with the changes of --for, and uncover one another', async () => {
      await site(table(job('J', '1m', 'system: a, needs: { DB: 1 }')));
      change('12:00', undefined, { quantity: 2, from: '2026-12-21 12:00', forMs: 3_600_000 });
      change(undefined, '2h', { quantity: 1, reason: 'index rebuild' });
      assert.deepEqual(
        windows().map(({ id, effect, reason }) => [id, effect, reason]),
        [
          [1, '2 units', null],
          [2, '1 unit', 'index rebuild'],
        ],
      );
      rig.do('cancelMaintenance', { window: 2 });
      assert.equal(resourceViews(rig.state)[0].quantity, 2);
    });

    it('give way for once to a reset, and come again', async () => {
      await site(table(job('J', '1m', 'system: a, needs: { DB: 1 }')));
      change('13:00', '1h', { available: false, weekly: true });
      rig.pass('1h');
      rig.do('start');
      rig.do('changeResource', { resource: 'DB', reset: true });
      assert.deepEqual(rig.started, ['J']);
      rig.pass('7d');
      assert.equal(resourceViews(rig.state)[0].available, false);
    });
  });

  describe('that cost a deadline', () => {
    beforeEach(async () => {
      await site(table(job('J', '2h'), job('NEXT', '1h', "system: b, after: J, deadline: '16:30'")));
      drain('13:00', '1h');
      rig.do('start');
    });

    it('are put to a person once, who may start the job anyway', () => {
      assert.match(
        questions()[0].text,
        /^J takes about 2h.* It can start at 14:00, which is too late for the deadline/,
      );
      rig.crash();
      assert.deepEqual([asked(), questions().length, cause('J').needsPerson], [['maintenance J'], 1, true]);
      assert.match(follow(cause('J').remedies[1]).warnings[0], /run into the maintenance of a/);
      assert.deepEqual([rig.started, questions()], [['J'], []]);
      rig.end('J', 8);
      rig.do('rerun', 'J');
      assert.deepEqual([rig.started, asked().length], [['J'], 2]);
    });

    it('may be waited for, until the wait grows', () => {
      follow(cause('J').remedies[0]);
      assert.match(rig.report().expectedEnd, /T17:00/);
      assert.ok(rig.alerts.includes('late NEXT'));
      rig.crash('snapshot');
      assert.deepEqual([questions(), cause('J').needsPerson], [[], false]);
      drain('14:00', '1h');
      assert.equal(questions().length, 1);
      rig.refuses('awaitMaintenance', 'NEXT', /no maintenance window holds it up/);
    });

    it('keep even a forced job out once they are open', () => {
      rig.pass('1h');
      assert.match(rig.do('force', 'J').warnings[0], /cannot start during/);
      assert.deepEqual(rig.started, []);
      follow(cause('J').remedies[1]);
      assert.deepEqual(rig.started, ['J']);
    });
  });

  describe('and a latest start that has moved', () => {
    const STEPS = 'steps: [{ name: s1, run: x }, { name: s2, run: x }]';

    it('ask nobody for the sake of a successor that is bypassed, until that is undone', async () => {
      await site(`deadline: '16:00'\n${table(job('J', '90m'), job('TAIL', '2h', 'system: b, after: J'))}`);
      drain('13:00', '1h');
      rig.do('hold', { workload: 'J', always: true });
      rig.do('start');
      assert.match(rig.workload('J').latestStart, /T11:30/);
      rig.do('bypass', 'TAIL');
      rig.do('undo', 'J');
      assert.deepEqual([rig.workload('J').latestStart.slice(11, 16), asked()], ['14:30', []]);
      rig.do('undo', 'TAIL');
      assert.deepEqual(asked(), ['maintenance J']);
    });

    it('ask nobody about a restart whose last step fits in after the window', async () => {
      await site(`deadline: '15:15'\n${table(`{ name: J, system: a, duration: 2h, ${STEPS} }`)}`);
      rig.do('start');
      rig.pass('30m');
      rig.end('J', 0, 8);
      drain('13:00', '1h');
      rig.do('rerun', { workload: 'J', fromStep: 's2' });
      assert.deepEqual([rig.workload('J').latestStart.slice(11, 16), asked()], ['14:15', []]);
    });

    it('count where the work is redirected to', async () => {
      await site(`deadline: '14:30'\n${table(job('J', '1h', 'system: a, flag: hold'))}`);
      drain('13:00', '1h');
      rig.do('start');
      assert.match(rig.workload('J').latestStart, /T12:00/);
      rig.do('routeSystem', { system: 'a', drained: true, alternate: 'b' });
      assert.match(rig.workload('J').latestStart, /T13:30/);
    });
  });

  describe('in which the host goes away, and has an alternate', () => {
    beforeEach(async () => {
      await site(`deadline: '13:30'\n${table(job('J', '30m'))}`);
      rig.do('setAlternate', { system: 'a', alternate: 'b', afterMs: 300_000 });
      drain(undefined, '2h');
      rig.send({ type: 'logout', system: 'a' });
      rig.do('start');
    });

    it('raise no alarm about a job that is about to move', () => {
      assert.match(rig.report().expectedEnd, /T12:35/);
      rig.pass('5m');
      assert.deepEqual([placed(), rig.alerts], [['J b'], []]);
    });

    it('are put to a person if the host comes back first', () => {
      rig.pass('1m');
      rig.login('a');
      assert.deepEqual(asked(), ['maintenance J']);
    });

    it('are put to a person if the alternate goes too', () => {
      rig.send({ type: 'logout', system: 'b' });
      rig.pass('5m');
      assert.deepEqual(asked(), ['maintenance J']);
    });
  });

  describe('that a wrong clock has passed', () => {
    beforeEach(() => site(table(job('J', '2h'))));
    const spans = () =>
      windows().map(({ id, open, from, until }) => `${id} ${open} ${from.slice(8, 16)} ${until?.slice(11, 16)}`);

    for (const from of ['journal', 'snapshot']) {
      it(`come back when it is put right, by the ${from}`, () => {
        drain(undefined, '10m');
        drain('13:00', '1h');
        change(undefined, '20m', { quantity: 1 });
        change('15:00', '1h', { available: false });
        const before = spans();
        rig.crash(from, parseDuration('30d'));
        assert.deepEqual(spans(), []);
        rig.crash(from, -parseDuration('30d'));
        assert.deepEqual(spans().sort(), before.sort());
        rig.do('start');
        rig.pass('119m');
        assert.deepEqual([rig.started, rig.state.resources.get('db').record.settings.quantity], [[], undefined]);
      });
    }

    it('stay away if their real time is over, or if they were made under that clock', () => {
      drain('12:10', '10m');
      setClock(rig, '1d');
      drain(undefined, '1m');
      rig.pass('30m');
      setClock(rig, '-1d');
      assert.deepEqual(spans(), []);
    });

    it('do not include those that a person has left out, ended or cancelled', () => {
      drain('2026-12-21T12:00', '1h', { weekly: true });
      drain('14:00', '1h', { weekly: true });
      drain('16:00', '1h', { weekly: true });
      rig.pass('10m');
      rig.do('routeSystem', { system: 'a', drained: false });
      rig.do('cancelMaintenance', { window: 2, once: true });
      setClock(rig, '1d');
      rig.do('cancelMaintenance', { window: 3 });
      setClock(rig, '-1d');
      assert.deepEqual(spans(), ['1 false 28T12:00 13:00', '2 false 28T14:00 15:00']);
    });
  });

  it('ask nobody if the deadline can still be kept', async () => {
    await site(table(job('J', '2h', "system: a, deadline: '16:00'")));
    drain('13:00', '1h');
    rig.do('start');
    assert.deepEqual([asked(), questions()], [[], []]);
  });

  it('ask about a job that would expire, through a rule too', async () => {
    const rule = 'rules: [{ name: page, on: { alert: maintenance }, do: { command: wto asked } }]';
    await site(`${rule}\n${table(job('J', '2h', "system: a, when: { time: { to: '13:30' } }"))}`);
    drain('13:00', '1h');
    rig.do('start');
    assert.match(questions()[0].text, /can start at 14:00, but expires before then/);
    assert.equal(rig.state.deliveries.size, 1);
  });

  describe('that repeat', () => {
    const startsOf = (days: number) =>
      windowsBetween(rig.state.systems.get('a').record, rig.now, rig.now + days * 86_400_000).map(({ since }) =>
        new Date(since).toISOString().slice(0, 16),
      );

    it('keep their time on the clock through its changes', async () => {
      await site(table(job('J', '1m')));
      drain('2027-03-21 02:30', '1h', { weekly: true, timezone: 'Europe/Berlin' });
      assert.deepEqual(startsOf(105), ['2027-03-21T01:30', '2027-03-28T01:00', '2027-04-04T00:30']);
      rig.pass('305d');
      assert.deepEqual(startsOf(17), ['2027-10-24T00:30', '2027-10-31T00:30', '2027-11-07T01:30']);
      assert.equal(windows()[0].weekly, 'every Sunday at 02:30 (Europe/Berlin)');
    });

    it('can be left out once, or for good', async () => {
      await site(table(job('J', '2h')));
      drain('13:00', '1h', { weekly: true });
      rig.do('start');
      assert.match(rig.do('cancelMaintenance', { window: 1, once: true }).summary, /next opens on 2026-12-28 13:00/);
      assert.deepEqual(rig.started, ['J']);
      rig.do('cancelMaintenance', { window: 1 });
      rig.refuses('cancelMaintenance', { window: 1 }, /no maintenance window 1/);
    });

    it('come back with a clock that was ahead', async () => {
      await site(table(job('J', '1m')));
      drain('13:00', '1h', { weekly: true });
      for (const byMs of [70 * 86_400_000 + 5_400_000, -70 * 86_400_000 - 5_400_000]) {
        rig.now += byMs;
        rig.send({ type: 'clock', byMs });
      }
      assert.deepEqual(startsOf(8), ['2026-12-21T13:00', '2026-12-28T13:00']);
    });

    it('tell of a job that can never fit: when they are made, at a check, and when it is ready', async () => {
      const text = table(job('J', '4d'));
      await site(text);
      assert.deepEqual(drain('tue 02:00', '1h', { weekly: true }).warnings, []);
      assert.match(drain('fri 14:00', '1h', { weekly: true }).warnings[0], /Too long for any gap.*J of t/);
      const facts = { systems: ['a'], tables: [], calendars: {}, resources: {}, weeklyGaps: weeklyGapsOf(rig.state) };
      const { findings } = await readTable(
        { file: 't.yaml', text },
        { timezone: 'UTC', today: '2026-12-21', site: facts },
      );
      assert.match(findings.find(({ code }) => code === 'never-fits').message, /3d11h between/);
      rig.do('start');
      assert.match(questions()[0].text, /will never start by itself/);
      assert.deepEqual(asked(), ['maintenance J']);
    });
  });

  it('are refused with the cause', async () => {
    await site(table(job('J', '1m')));
    const refuses = (fields: object, message: RegExp) =>
      rig.refuses('routeSystem', { system: 'a', drained: true, forMs: 60_000, ...fields }, message);
    refuses({ from: 'soon' }, /"soon" is not a time/);
    refuses({ from: '2027-02-30 02:00' }, /2027-02-30/);
    refuses({ from: '2026-12-21 09:00' }, /is over/);
    refuses({ from: '2062-12-21 09:00' }, /the limit/);
    refuses({ from: '02:00', timezone: 'Berlin' }, /not a time zone/);
    refuses({ weekly: true }, /Say when/);
    refuses({ from: '02:00', weekly: true, forMs: parseDuration('7d') }, /less than 7d/);
    refuses({ alternate: 'b' }, /Only a drain/);
    drain('13:00', '1m');
    refuses({ from: '13:00' }, /already, as number 1/);
    for (let n = 1; n < ENGINE_LIMITS.timedChanges; n++) drain('14:00', `${n}m`);
    refuses({}, /the limit/);
  });

  it('begin at a time as people write it', () => {
    const zone = 'Asia/Bangkok';
    const read = (typed: string) =>
      new Date(momentAfter(readTime(typed, zone, MONDAY_NOON), zone, MONDAY_NOON).at).toISOString().slice(5, 16);
    const typed = ['20:00', '19:00', 'Sunday 2:00', '2026-12-24', '2026-12-24T02:00Z', '2026-12-24 02:00:00.000-05:30'];
    assert.deepEqual(typed.map(read), [
      '12-21T13:00',
      '12-22T12:00',
      '12-26T19:00',
      '12-23T17:00',
      '12-24T02:00',
      '12-24T07:30',
    ]);
  });
});
