import assert from 'node:assert/strict';
import { criticalPathNames } from '../../src/verbs/text/critical-path.ts';
import { attentionOf } from '../../src/views/attention.ts';
import { reportOf } from '../../src/views/cycle.ts';
import { stateSeen } from '../../src/views/visible-state.ts';
import { whyOf } from '../../src/views/why.ts';
import { Rig } from './rig.ts';
import { setClock } from './starts-rig.ts';

const TODAY = '2026-12-21';
const FEED = { table: 'feed' };
const LOAD = 'workloads: [{ name: LOAD, run: x, duration: 5h }]';
const bill = (deadline: string, after = '{ table: feed, job: LOAD }') =>
  `deadline: ${deadline}\nworkloads: [{ name: BILL, run: x, duration: 10m, after: ${after} }]`;

const time = (instant) => instant?.slice(11, 16);
const lateTexts = (rig) => rig.messages.filter(({ id }) => id === 'EST205W').map(({ text }) => text);

async function site(tables: Record<string, string>, started: string[] = [], slots = 32) {
  const rig = new Rig(['local'], slots);
  for (const [name, text] of Object.entries(tables)) await rig.load(text, name);
  for (const table of started) rig.do('start', { table });
  return rig;
}

describe('a job that waits for another table', () => {
  for (const order of [['feed', 't'], ['t', 'feed'], ['t']]) {
    it(`is late at once, with ${order.join(' and then ')} started`, async () => {
      const rig = await site({ t: bill('1h'), feed: LOAD }, order);
      assert.deepEqual(lateTexts(rig), [
        `t ${TODAY} will miss its deadline of 13:00: it cannot end before 17:10. The critical path goes on from BILL, which waits for LOAD of feed ${TODAY}.`,
      ]);
    });
  }

  it('is expected after the step that it names, and gives that job its latest start', async () => {
    const feed = `workloads:
      - { name: FETCH, run: x, duration: 1h }
      - { name: LOAD, duration: 4h, after: FETCH, steps: [{ name: a, run: x }, { name: b, run: x }] }
      - { name: TIDY, run: x, duration: 9h, after: LOAD }`;
    const rig = await site({ feed, t: bill('6h', '{ table: feed, job: LOAD, step: a }') }, ['feed', 't']);
    const report = rig.report();
    assert.deepEqual([time(report.expectedEnd), report.late, report.criticalPath], ['15:10', false, ['BILL']]);
    assert.deepEqual(criticalPathNames(report), ['FETCH of feed', 'LOAD of feed', 'BILL']);
    assert.deepEqual([report.waitsFor.workload, report.waitsFor.cycle], ['LOAD', rig.cycle(FEED).head.id]);
    const latest = () => rig.report(FEED).workloads.map(({ latestStart }) => time(latestStart));
    assert.deepEqual(latest(), ['14:50', '15:50', undefined]);
    assert.equal(
      rig.why('LOAD', FEED).outlook,
      `LOAD is not expected to start before 13:00. To keep the deadline of t ${TODAY}, it must start by 15:50.`,
    );
    rig.crash('snapshot');
    assert.deepEqual(latest(), ['14:50', '15:50', undefined]);
    rig.do('delete', 'BILL');
    assert.deepEqual(latest(), [undefined, undefined, undefined]);
  });

  it('is followed through tables that have not started, in both directions', async () => {
    const mid = 'workloads: [{ name: SORT, run: x, duration: 1h, after: { table: feed, job: LOAD } }]';
    const t = bill('8h', '{ table: mid, job: SORT }');
    const rig = await site({ feed: LOAD, mid, t }, ['feed', 't']);
    assert.deepEqual(criticalPathNames(rig.report()), ['LOAD of feed', 'SORT of mid (no start is planned)', 'BILL']);
    assert.deepEqual([rig.report().expectedEnd, rig.workload('LOAD', FEED).latestStart].map(time), ['18:10', '13:50']);
  });

  it('counts a planned start, with the changes to it and to its date', async () => {
    const rig = await site({ feed: `schedule: ['14:00']\n${LOAD}`, t: bill('8h') }, ['t']);
    assert.deepEqual(criticalPathNames(rig.report()), ['LOAD of feed (planned for 14:00:00)', 'BILL']);
    assert.deepEqual([time(rig.report().expectedEnd), rig.alerts], ['19:10', []]);
    rig.do('moveStart', { ...FEED, date: TODAY, to: '15:00' });
    assert.deepEqual([time(rig.report().expectedEnd), rig.alerts], ['20:10', ['late t']]);
    rig.do('bypass', { ...FEED, date: TODAY, workload: 'LOAD' });
    assert.equal(time(rig.report().expectedEnd), '15:10');
  });

  it('counts that a planned start waits for the cycle before it', async () => {
    const rig = await site({ feed: `schedule: ['14:00']\n${LOAD}`, t: bill('12h') }, ['t']);
    rig.do('start', { ...FEED, date: '2026-12-20' });
    assert.equal(time(rig.report().expectedEnd), '22:10');
  });

  it('looks at the cycle that `previous` or `latest` means', async () => {
    for (const match of ['previous', 'latest']) {
      const rig = await site({ feed: LOAD, t: bill('8h', `{ table: feed, job: LOAD, match: ${match} }`) });
      rig.do('start', { ...FEED, date: '2026-12-18' });
      rig.do('start');
      assert.deepEqual(criticalPathNames(rig.report()), ['LOAD of feed 2026-12-18', 'BILL']);
      assert.equal(time(rig.workload('LOAD', FEED).latestStart), '14:50');
    }
  });

  it("takes the deadline of tomorrow's cycle of its own table, and looks no further", async () => {
    const rig = await Rig.started(`
      schedule: ['12:30']
      workloads:
        - { name: OPEN, run: x, duration: 1h, deadline: 2h, after: { job: CLOSE, match: previous } }
        - { name: CLOSE, run: x, duration: 3h, after: OPEN }`);
    assert.equal(rig.workload('CLOSE').latestStart.slice(0, 16), '2026-12-22T10:30');
  });

  it('goes by the one that makes up a quorum', async () => {
    const feed = `workloads: [${[1, 2, 3].map((n) => `{ name: L${n}, run: x, duration: ${n}h }`)}]`;
    const after = `{ atLeast: 2, of: [${[3, 2, 1].map((n) => `{ table: feed, job: L${n} }`)}] }`;
    const rig = await site({ feed, t: bill('8h', after) }, ['feed', 't']);
    assert.deepEqual([rig.report().waitsFor.workload, time(rig.report().expectedEnd)], ['L2', '14:10']);
  });

  it('may lead back into its own table', async () => {
    const t = `deadline: 8h\nworkloads:
      - { name: BILL, run: x, duration: 10m, after: { table: feed, job: LOAD } }
      - { name: SEND, run: x, duration: 1h }`;
    const feed = 'workloads: [{ name: LOAD, run: x, duration: 5h, after: { table: t, job: SEND } }]';
    const rig = await site({ feed, t }, ['feed', 't']);
    assert.deepEqual(criticalPathNames(rig.report()), ['SEND', 'LOAD of feed', 'BILL']);
    assert.deepEqual([rig.report().expectedEnd, rig.workload('SEND').latestStart].map(time), ['18:10', '13:50']);
  });

  it('has an outlook even where the tables wait for each other', async () => {
    const feed =
      'workloads: [{ name: LOAD, run: x, duration: 5h, after: { any: [{ table: t, job: BILL }, { message: GO }] } }]';
    const rig = await site({ feed, t: bill('8h') }, ['feed', 't']);
    assert.deepEqual([rig.report().expectedEnd, rig.workload('LOAD', FEED).latestStart].map(time), ['17:10', '14:50']);
  });

  it('is late when that job fails too late, or when it has been held for too long', async () => {
    const failing = await site({ feed: LOAD, t: bill('6h') }, ['feed', 't']);
    failing.begin('LOAD');
    failing.pass('2h30s');
    assert.deepEqual(failing.alerts, []);
    failing.end('LOAD', 8);
    assert.ok(failing.alerts.includes('late t'));

    const held = await site({ feed: LOAD.replace('run: x', 'run: x, flag: hold'), t: bill('6h') }, ['feed', 't']);
    held.pass('50m');
    assert.deepEqual(lateTexts(held), []);
    held.pass('1s');
    assert.equal(lateTexts(held).length, 1);
  });

  it('is late before its own cycle has started, once', async () => {
    const rig = await site({ feed: LOAD, t: `schedule: ['20:00']\n${bill('1h')}` }, ['feed']);
    assert.deepEqual(rig.workload('LOAD', FEED).neededBy, { table: 't', date: TODAY, cycle: null });
    rig.begin('LOAD');
    rig.pass('4h');
    rig.end('LOAD', 8);
    const text = `t ${TODAY}, which starts at 20:00, will miss its deadline of 21:00: it cannot end before 21:10. The critical path goes on from BILL, which waits for LOAD of feed ${TODAY}.`;
    rig.crash();
    rig.pass('3h');
    assert.deepEqual(lateTexts(rig), [text]);
    assert.ok(attentionOf(rig.state, rig.now).some((item) => item.text === text));
  });
});

describe("another table's deadline", () => {
  const QUEUE = `workloads:
    - { name: FIRST, run: x, duration: 1m }
    - { name: OTHER, run: x, duration: 1m }
    - { name: LOAD, run: x, duration: 1m }`;

  it('moves a job up the queue in which it already stands', async () => {
    const rig = await site({ feed: QUEUE, t: bill('1h') }, ['feed', 't'], 1);
    rig.end('FIRST');
    assert.deepEqual(rig.started, ['FIRST', 'LOAD']);
  });

  it('does so from the start if that table is only planned', async () => {
    const rig = await site({ feed: QUEUE, t: `schedule: ['20:00']\n${bill('1h')}` }, ['feed'], 1);
    assert.deepEqual(rig.started, ['LOAD']);
  });

  it('counts only in tables that its loader may change, also by way of another', async () => {
    const mid = 'workloads: [{ name: SORT, run: x, after: { table: feed, job: LOAD } }]';
    const t = bill('1h', '[{ table: mid, job: SORT }, { table: feed, job: LOAD }]');
    const rig = await site({ feed: QUEUE, mid, t }, ['feed', 'mid', 't'], 1);
    rig.do('setReaches', { reaches: [{ table: 't', reach: ['t', 'mid'] }] });
    assert.equal(time(rig.workload('SORT', { table: 'mid' }).latestStart), '12:50');
    assert.equal(rig.workload('LOAD', FEED).latestStart, null);
    rig.end('FIRST');
    assert.deepEqual(rig.started, ['FIRST', 'OTHER']);
  });

  it("counts as a limited user has altered it only in that user's tables, and elsewhere as it is written", async () => {
    const rig = await site({ feed: QUEUE, t: bill('9h') }, ['feed', 't'], 1);
    const latestStart = () => Date.parse(rig.workload('LOAD', FEED).latestStart);
    const written = latestStart();
    rig.do('alter', { workload: 'BILL', deadline: '1h', reach: ['t'] });
    assert.deepEqual([latestStart(), time(rig.workload('BILL').latestStart)], [written, '12:50']);
    rig.crash('snapshot');
    assert.equal(latestStart(), written);
    rig.do('alter', { workload: 'BILL', deadline: '2h', reach: ['t', 'f*'] });
    assert.equal(latestStart(), written - 7 * 3_600_000);
  });

  it('is gone when that table no longer waits', async () => {
    const rig = await site({ feed: QUEUE, t: `schedule: ['20:00']\n${bill('1h')}` }, ['feed']);
    assert.notEqual(rig.workload('LOAD', FEED).latestStart, null);
    await rig.load(`schedule: ['20:00']\n${bill('1h', '[]')}`);
    assert.equal(rig.workload('LOAD', FEED).latestStart, null);
  });
});

describe('work that began under a clock that was ahead', () => {
  const CHAIN = 'workloads: [{ name: PRE, run: x }, { name: LOAD, run: x, duration: 1h, after: PRE }]';

  async function corrected() {
    const rig = await site({ feed: CHAIN, t: bill('2h') });
    setClock(rig, '5h');
    rig.do('start', FEED);
    rig.end('PRE');
    rig.begin('LOAD');
    rig.pass('20m');
    setClock(rig, '-5h');
    return rig;
  }

  it('is expected after what is left of its time, and teaches no duration', async () => {
    const rig = await corrected();
    rig.crash('snapshot');
    rig.do('start');
    assert.deepEqual([time(rig.report(FEED).expectedEnd), lateTexts(rig)], ['13:00', []]);
    assert.equal(time(rig.report().expectedEnd), '13:10');
    rig.pass('40m');
    rig.end('LOAD');
    assert.ok(!rig.state.tables.get('feed').learned.has('load'));
  });

  it('has its own times again if the clock returns', async () => {
    const rig = await corrected();
    setClock(rig, '5h');
    assert.equal(time(rig.report(FEED).expectedEnd), '18:00');
  });
});

describe('a backfill', () => {
  it('is never late, and gives no deadline to the jobs that it waits for', async () => {
    const past = { date: '2026-12-18' };
    const rig = await site({ feed: LOAD, t: bill('1h') });
    rig.do('start', { ...FEED, ...past });
    rig.do('startBackfill', { from: past.date, to: past.date });
    rig.shows('active: BILL waiting');
    rig.pass('2h');
    assert.deepEqual([rig.alerts, rig.report().late, rig.workload('LOAD', FEED).latestStart], [[], false, null]);
  });
});

describe('a user who is limited to some tables', () => {
  it('gets the true times, and no name that their own triggers do not give', async () => {
    const feed =
      'workloads: [{ name: SECRET, run: x, duration: 1h }, { name: LOAD, run: x, duration: 5h, after: SECRET }]';
    const rig = await site({ feed, t: bill('1h') }, ['feed', 't']);
    const seen = (table) => stateSeen(rig.state, (name) => name === table);
    const report = reportOf(seen('t'), rig.cycle(), rig.now);
    assert.deepEqual([time(report.expectedEnd), criticalPathNames(report)], ['18:10', ['LOAD of feed', 'BILL']]);
    const why = whyOf(seen('t'), rig.cycle().works[0], rig.now);
    assert.doesNotMatch(JSON.stringify([report, why]), new RegExp(`SECRET|${rig.cycle(FEED).head.id}`));
    assert.equal(reportOf(seen('feed'), rig.cycle(FEED), rig.now).workloads[1].neededBy, undefined);
  });
});

describe('a maintenance window', () => {
  const NIGHT = `deadline: 5h\nworkloads:
    - { name: FIRST, run: x, duration: 1h }
    - { name: SECOND, run: x, duration: 2h, after: FIRST }`;
  const drain = (rig, from, hours) =>
    rig.do('routeSystem', { system: 'local', drained: true, from, forMs: hours * 3_600_000 });

  it('makes a cycle late as it is planned, long before the job is ready', async () => {
    const rig = await site({ t: NIGHT }, ['t']);
    drain(rig, '14:00', 2);
    assert.match(lateTexts(rig)[0], /before 18:00.*SECOND, which waits for the end of maintenance on local\.$/);
    assert.equal(time(rig.workload('SECOND').latestStart), '12:00');
  });

  it('no longer counts once a person has let the job run into it', async () => {
    const rig = await site({ t: NIGHT }, ['t']);
    drain(rig, '14:00', 2);
    rig.pass('1h');
    rig.end('FIRST');
    const { action } = rig.why('SECOND').causes[0].remedies.find(({ command }) => command.startsWith('estafet force'));
    rig.do(action.operation, action.input);
    assert.deepEqual([time(rig.report().expectedEnd), rig.report().late], ['15:00', false]);
  });

  it("counts in another table's planned cycle, and moves its latest start", async () => {
    const rig = await site({ feed: `schedule: ['13:00']\n${LOAD}`, t: bill('12h') }, ['t']);
    drain(rig, '15:00', 1);
    assert.equal(time(rig.report().expectedEnd), '21:10');
    rig.pass('1h');
    assert.equal(time(rig.workload('LOAD', FEED).latestStart), '18:50');
    drain(rig, '23:00', 2);
    assert.equal(time(rig.workload('LOAD', FEED).latestStart), '17:50');
  });
});

describe('a queue', () => {
  const jobs = (count: number, fields: string) =>
    Array.from({ length: count }, (_, n) => `{ name: J${n}, run: x, duration: 1h, ${fields} }`).join();

  it("behind another table's job makes a cycle late", async () => {
    const feed = 'resources: { DB: 1 }\nworkloads: [{ name: LOAD, run: x, duration: 5h, needs: { DB: 1 } }]';
    const rig = await site({ feed, t: `deadline: 2h\nworkloads: [${jobs(1, 'needs: { DB: 1 }')}]` }, ['feed', 't']);
    assert.match(lateTexts(rig)[0], /cannot end before 18:00.*from J0, which waits for the resource DB\.$/);
  });

  it('gives each ready job its turn', async () => {
    const rig = await site({ t: `workloads: [${jobs(5, 'priority: 5')}]` }, ['t'], 2);
    const starts = rig.report().workloads.map(({ expectedStart }) => time(expectedStart));
    assert.deepEqual(starts, [undefined, undefined, '13:00', '13:00', '14:00']);
    assert.deepEqual(rig.workload('J4').delay, { on: 'slot', name: 'local' });
  });

  it('is in the same order for the outlook as for starting, where two cycles opened in one instant', async () => {
    const table = (name) => `workloads: [{ name: ${name}, run: x, duration: 1h }]`;
    const rig = await site({ c: table('C'), a: table('A'), b: table('B') }, ['c', 'b', 'a'], 1);
    const starts = ['b', 'a'].map((table) => time(rig.report({ table }).workloads[0].expectedStart));
    rig.end('C');
    assert.deepEqual(
      [starts, rig.started],
      [
        ['13:00', '14:00'],
        ['C', 'B'],
      ],
    );
  });

  it('that is still to form delays what waits for all of it', async () => {
    const gate = '{ name: GATE, run: x, duration: 1h }';
    const total = "{ name: TOTAL, run: x, duration: 10m, after: 'J*' }";
    const rig = await site({ t: `deadline: 4h\nworkloads: [${gate}, ${jobs(5, 'after: GATE')}, ${total}]` }, ['t'], 2);
    assert.deepEqual([time(rig.report().expectedEnd), rig.alerts], ['16:10', ['late t']]);
  });
});
