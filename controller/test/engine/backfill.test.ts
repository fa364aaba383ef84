import assert from 'node:assert/strict';
import { attentionOf } from '../../src/views/attention.ts';
import { backfillViews } from '../../src/views/backfills.ts';
import { openCycleViews } from '../../src/views/site.ts';
import { definitionOf, Rig } from './rig.ts';

const DAY = 86_400_000;
const JOB = 'workloads: [{ name: J, run: x }]';
const NIGHTLY = `schedule: { at: '21:00', only: [WORKDAY] }\n${JOB}`;

const on = (day: number) => ({ date: `2026-12-${String(day).padStart(2, '0')}` });
const range = (from: number, to: number, more = {}) => ({ from: on(from).date, to: on(to).date, ...more });
const days = (rig: Rig) => rig.orders.map(({ date }) => Number(date.slice(8)));
const job = (rig: Rig, day: number, name = 'J') =>
  rig.orders.findLast(({ date, workload }) => date === on(day).date && workload === name);
const view = (rig: Rig, table = 't') => backfillViews(rig.state, table)[0];
const strip = (rig: Rig) => `${view(rig).status}: ${view(rig).dates.map(({ status }) => status)}`;

function run(rig: Rig, day: number, ...codes) {
  rig.do('start', on(day));
  rig.end(job(rig, day), ...codes);
}

describe('a backfill', () => {
  it('runs the dates that the schedule selects, oldest first and each once, through crashes', async () => {
    const rig = await Rig.with(NIGHTLY);
    const { summary } = rig.do('startBackfill', range(10, 15, { parallel: 2 }));
    assert.match(summary, /runs 4 dates, 2 at a time: 2026-12-10, 2026-12-11, 2026-12-14, 2026-12-15\./);
    assert.match(summary, /no start on the other 2 days/);
    for (const day of [10, 11]) rig.begin(job(rig, day));
    rig.crash('snapshot');
    assert.deepEqual(days(rig), [10, 11]);
    rig.end(job(rig, 11));
    rig.begin(job(rig, 14));
    rig.crash('journal');
    assert.equal(strip(rig), 'active: active,complete,active,waiting');
    for (const day of [10, 14, 15]) rig.end(job(rig, day));
    assert.deepEqual(days(rig), [10, 11, 14, 15]);
    assert.equal(job(rig, 10).cycleTime, '21:00');
    assert.equal(view(rig).status, 'complete');
    assert.match(rig.messages.at(-1).text, /Backfill 1 of t has ended: 4 dates complete/);
  });

  it('refuses a range that is reversed, huge, in the future or never selected, and a pattern that matches nothing', async () => {
    const rig = await Rig.with(NIGHTLY);
    rig.refuses('startBackfill', range(15, 10), /runs backwards/);
    rig.refuses('startBackfill', { from: '0001-01-01', to: '2026-12-01' }, /the limit for one backfill is 1100/);
    rig.refuses('startBackfill', range(15, 22), /2026-12-22 is in the future/);
    rig.refuses('startBackfill', range(12, 13), /selects no date/);
    rig.refuses('startBackfill', range(10, 11, { only: 'X*' }), /no workload of t matching "X\*"/);
    rig.refuses('cancelBackfill', {}, /no backfill under way/);
  });

  it("leaves out what has run, what another backfill has, and tonight's start", async () => {
    const rig = await Rig.with(NIGHTLY);
    run(rig, 15);
    rig.do('startBackfill', range(16, 17));
    const { summary } = rig.do('startBackfill', range(15, 21));
    assert.match(summary, /runs 1 date, 1 at a time: 2026-12-18/);
    assert.match(summary, /run already\): 2026-12-15. To run them too, add --again/);
    assert.match(summary, /under way\): 2026-12-16/);
    assert.match(summary, /by backfill 1\): 2026-12-17/);
    assert.match(summary, /still to come\): 2026-12-21/);
    assert.match(rig.do('startBackfill', range(15, 15)).summary, /nothing to backfill/);
    rig.refuses('cancelBackfill', {}, /2 backfills under way/);
  });

  it('runs a date that was missed or suspended, but not one that was skipped', async () => {
    const rig = await Rig.with(`catchUp: none\n${NIGHTLY}`);
    rig.do('skipStart', on(22));
    rig.crash('journal', 2 * DAY);
    rig.do('suspendTable', { reason: 'the source is down' });
    rig.pass(DAY);
    const { summary } = rig.do('startBackfill', range(21, 23, { parallel: 3 }));
    assert.match(summary, /skipped in the plan\): 2026-12-22/);
    assert.deepEqual(days(rig), [21, 23]);
  });

  it('gives one cycle to a date with many starts', async () => {
    const rig = await Rig.with(`schedule: { cron: '*/10 * * * *' }\n${JOB}`);
    assert.match(rig.do('startBackfill', range(18, 18, { parallel: 5 })).summary, /several planned starts gets one/);
    rig.end('J');
    assert.equal(strip(rig), 'complete: complete');
  });

  for (const again of [false, true]) {
    it(`does not repeat a date that is started by hand meanwhile${again ? ', even with again' : ''}`, async () => {
      const rig = await Rig.with(JOB);
      rig.do('startBackfill', range(12, 14, { again }));
      run(rig, 13);
      rig.refuses('start', on(12), /has been started for 2026-12-12 already/);
      rig.pass(40 * DAY);
      rig.send({ type: 'purge', before: rig.now - DAY });
      rig.end(job(rig, 12));
      assert.deepEqual(days(rig), [12, 13, 14]);
      assert.equal(strip(rig), 'active: complete,left-out,active');
    });
  }

  it('takes no purged date for one that never ran', async () => {
    const rig = await Rig.with(
      'workloads: [{ name: J, steps: [{ name: pay, run: x, once: true }] }, { name: K, run: x }]',
    );
    for (const day of [10, 11]) {
      run(rig, day);
      rig.end('K');
    }
    rig.pass('1h');
    rig.send({ type: 'purge', before: rig.now });
    rig.refuses('startBackfill', range(9, 10), /may have run, as their history is no longer kept/);
    assert.match(rig.do('startBackfill', range(10, 10, { again: true })).warnings.join(), /May have run/);
    rig.shows('active: J held, K running', on(10));
    assert.match(rig.workload('J', on(10)).reason, /Step pay is marked "once", and may have succeeded/);
    rig.do('complete', { workload: 'J', cc: 0, ...on(10) });
    rig.end('K');
    assert.equal(view(rig).status, 'complete');
  });

  it('stands still at a stuck date, says so, and goes on when that is mended or closed', async () => {
    const rig = await Rig.with(JOB);
    rig.do('startBackfill', range(1, 3));
    rig.end('J', 8);
    assert.equal(strip(rig), 'stuck: stuck,waiting,waiting');
    const texts = attentionOf(rig.state, rig.now).map(({ text }) => text);
    assert.ok(texts.includes('Backfill 1 of t stands still: 2026-12-01 is stuck, with 2 dates still to start.'));
    rig.do('rerun', 'J');
    rig.end('J');
    rig.do('refresh');
    assert.deepEqual(days(rig), [1, 1, 2], 'the closed cycle still runs a job');
    rig.end('J', 8);
    rig.end('J');
    assert.equal(strip(rig), 'incomplete: complete,closed,complete');
    assert.match(rig.do('startBackfill', range(1, 3)).summary, /runs 1 date, 1 at a time: 2026-12-02/);
  });

  it('starts no more dates once it is cancelled, and lets its cycles end', async () => {
    const rig = await Rig.with(JOB);
    rig.do('startBackfill', range(1, 3));
    rig.refuses('deleteTable', {}, /backfill cancel t 1/);
    const { summary, warnings } = rig.do('cancelBackfill');
    assert.match(summary, /will not run 2 dates: 2026-12-02, 2026-12-03/);
    assert.match(warnings[0], /go on: 2026-12-01/);
    rig.end('J');
    assert.equal(strip(rig), 'cancelled: complete,cancelled,cancelled');
  });

  it('keeps its dates while a version does not fit or submission is off, and through a rename', async () => {
    const rig = await Rig.with(JOB);
    rig.do('startBackfill', range(1, 2, { only: 'J' }));
    await rig.load('workloads: [{ name: K, run: x }]');
    rig.end('J');
    assert.match(view(rig).obstacle, /2026-12-02 cannot be started: version 2 has no workload that matches "J"/);
    assert.deepEqual(rig.alerts, ['blocked t']);
    rig.do('switchSubmission', { on: false });
    rig.do('renameTable', { renamed: { definition: await definitionOf(JOB, 'u'), digest: 'u' } });
    assert.deepEqual(days(rig), [1]);
    rig.do('switchSubmission', { on: true });
    rig.end('J');
    assert.deepEqual(
      [view(rig, 'u').status, days(rig), backfillViews(rig.state, undefined).length],
      ['complete', [1, 2], 1],
    );
  });

  it('spreads dates that take no time over several decisions, and pushes no regular cycle out of the history', async () => {
    const rig = await Rig.with('workloads: [{ name: M }]');
    rig.do('start', on(20));
    rig.do('startBackfill', { from: '2026-01-01', to: '2026-03-31' });
    assert.ok(view(rig).counts.waiting > 60);
    rig.pass('2m');
    assert.deepEqual(view(rig).counts, { complete: 90 });
    rig.pass(5 * DAY);
    rig.send({ type: 'purge', before: rig.now });
    const { ledger, backfills } = rig.state.tables.get('t').record;
    assert.deepEqual([ledger.map(({ date }) => date), backfills], [['2026-12-20'], []]);
  });

  it('keeps its place and its limits when an exception starts a date afresh', async () => {
    const rig = await Rig.with(
      'workloads: [{ name: J, run: x, exception: { cc: 8, do: restart } }, { name: K, run: x }]',
    );
    rig.do('startBackfill', range(1, 2, { only: 'J' }));
    rig.end('J', 8);
    rig.end('J');
    assert.deepEqual([rig.started, days(rig), strip(rig)], [['J', 'J', 'J'], [1, 1, 2], 'active: complete,active']);
  });
});

describe("a backfill's cycles", () => {
  it('get no second cycle beside them from a start again that names no date', async () => {
    const rig = await Rig.with(JOB);
    run(rig, 1, 8);
    rig.do('startBackfill', range(1, 1, { again: true }));
    rig.refuses('start', { again: true }, /backfill has started t for 2026-12-01 since.*--date 2026-12-01 --again/);
    rig.do('start', { ...on(1), again: true });
    assert.equal(rig.report({ cycle: 't.2026-12-01.2' }).status, 'closed');
  });

  it("neither block tonight's start nor become the table's cycle", async () => {
    const rig = await Rig.with(`overlap: skip\n${NIGHTLY}`);
    rig.do('startBackfill', range(14, 15));
    rig.pass('9h');
    rig.end(job(rig, 14));
    assert.deepEqual(days(rig), [14, 21, 15]);
    assert.equal(rig.report().date, '2026-12-21');
    assert.equal(openCycleViews(rig.state, rig.now).at(-1).date, '2026-12-21');
    rig.end(job(rig, 15), 8);
    assert.match(rig.why('J', on(15)).causes[0].remedies[0].command, /--date 2026-12-15/);
  });

  it('give way to regular work for a slot, whatever their priority', async () => {
    const rig = await Rig.with('workloads: [{ name: J, run: x, priority: 9 }]', ['local'], 1);
    await rig.load('workloads: [{ name: R, run: x, priority: 1 }]', 'u');
    rig.do('startBackfill', range(1, 3, { parallel: 3 }));
    rig.do('start', { table: 'u' });
    assert.match(rig.workload('J', on(2)).reason, /regular work goes first/);
    for (const name of ['J', 'R', 'J']) rig.end(name);
    assert.deepEqual(days(rig), [1, 21, 2, 3]);
  });

  it('have no units set aside against regular work', async () => {
    const rig = await Rig.with('resources: { DB: 2 }\nworkloads: [{ name: J, run: x, needs: { DB: 2 } }]');
    await rig.load('overlap: allow\nworkloads: [{ name: R, run: x, needs: { DB: 1 } }]', 'u');
    rig.do('start', { table: 'u', ...on(1) });
    rig.do('startBackfill', range(20, 20));
    for (let day = 2; day < 16; day++) {
      rig.do('start', { table: 'u', ...on(day) });
      rig.end(job(rig, day - 1, 'R'));
    }
    assert.ok(!rig.started.includes('J'));
    rig.end('R');
    assert.equal(rig.started.at(-1), 'J');
  });

  it('are never late, do not expire, and teach no duration', async () => {
    const rig = await Rig.with(`deadline: 1h
workloads: [{ name: J, run: x, deadline: '06:00', when: { time: { from: '01:00', to: '02:00' } } }]`);
    rig.do('startBackfill', range(1, 1));
    rig.begin('J');
    rig.pass('30h');
    rig.end('J');
    const { late, lateWorkloads, status } = rig.report();
    assert.deepEqual([status, late, lateWorkloads, rig.alerts], ['complete', false, 0, []]);
    assert.equal(rig.state.tables.get('t').learned.size, 0);
  });

  for (const match of ['latest', 'previous']) {
    it(`are not the ${match} one of a regular cycle`, async () => {
      const rig = await Rig.with(JOB);
      await rig.load(`workloads: [{ name: R, run: x, after: { table: t, job: J, match: ${match} } }]`, 'u');
      run(rig, 10);
      rig.do('startBackfill', range(18, 18));
      rig.do('start', { table: 'u' });
      assert.match(rig.workload('R', { table: 'u' }).triggeredBy.text, /in t 2026-12-10/);
    });
  }

  it('take the place of a previous cycle that was given up', async () => {
    const rig = await Rig.with(JOB);
    await rig.load('workloads: [{ name: R, run: x, after: { table: t, job: J, match: previous } }]', 'u');
    run(rig, 20, 8);
    rig.do('start', { table: 'u' });
    rig.do('startBackfill', range(20, 20, { again: true }));
    rig.end('J');
    assert.deepEqual(rig.started, ['J', 'J', 'R']);
  });

  it('follow each other through a trigger on the previous cycle', async () => {
    const rig = await Rig.with('workloads: [{ name: J, run: x, after: { table: t, job: J, match: previous } }]');
    rig.do('startBackfill', range(1, 2, { parallel: 2 }));
    assert.deepEqual(days(rig), [1]);
    rig.end('J');
    assert.deepEqual(days(rig), [1, 2]);
  });

  it("leave tonight's file alone", async () => {
    const rig = await Rig.with('workloads: [{ name: J, run: x, after: { file: /in/orders.csv, system: local } }]');
    assert.match(rig.do('startBackfill', range(1, 1)).warnings.join(), /a file whose name has no date/);
    rig.hear('local', { type: 'file', key: rig.keyOf('file'), path: '/in/orders.csv', version: '1' });
    assert.match(rig.why('J').causes[0].text, /meant for the regular cycle/);
    rig.do('start');
    assert.deepEqual(days(rig), [21]);
  });
});

describe('a backfill of only some workloads', () => {
  for (const isCrashed of [false, true]) {
    it(`waits again for what was waived once a left-out job is to run${isCrashed ? ', after a crash too' : ''}`, async () => {
      const rig = await Rig.with(`workloads:
  - { name: GET, run: x, after: { condition: OPEN } }
  - { name: R1, run: x }
  - { name: R2, run: x, after: [R1, { message: ready, job: GET }] }`);
      rig.do('startBackfill', range(1, 1, { only: 'R*' }));
      rig.do('complete', { ...on(1), workload: 'GET', cc: 8 });
      rig.do('restart', { ...on(1), workload: 'GET' });
      if (isCrashed) rig.crash('snapshot');
      rig.end('R1');
      rig.shows('active: GET waiting, R1 ok, R2 waiting');
      assert.deepEqual(rig.started, ['R1']);
      rig.do('complete', { ...on(1), workload: 'GET' });
      assert.deepEqual(rig.started, ['R1', 'R2']);
    });
  }

  it('keeps their order, waits for nothing on behalf of the rest, and opens no branch for a failure', async () => {
    const rig = await Rig.with(`workloads:
  - { name: GET, run: x, flag: hold, after: { file: /in/x, system: local }, sets: [GOT, DONE] }
  - { name: R1, run: x, after: [GET, { condition: GOT }, { message: ready, job: GET }] }
  - { name: MID, run: x, after: [R1, { table: other, job: X }] }
  - { name: R2, run: x, after: MID }
  - { name: RESCUE, run: x, after: { job: MID, cc: failed } }`);
    rig.do('startBackfill', range(1, 1, { only: 'R*' }));
    rig.begin('R1');
    rig.crash('snapshot');
    rig.shows('active: GET bypassed, R1 running, MID waiting, R2 waiting, RESCUE waiting');
    rig.end('R1');
    rig.end('R2');
    rig.shows('complete: GET bypassed, R1 ok, MID bypassed, R2 ok, RESCUE skipped');
    assert.match(rig.workload('MID').reason, /left out, as its backfill runs only R\*/);
    assert.deepEqual(
      [...rig.state.conditions.values()].map(({ name }) => name),
      ['GOT'],
    );
  });

  it('does not judge the conditions and times that it does not wait for', async () => {
    const rig = await Rig.with(`workloads:
  - { name: R, run: x }
  - { name: OUT, run: x, after: [R, { condition: READY }, { at: '23:00' }] }`);
    rig.do('startBackfill', range(21, 21, { only: 'R' }));
    rig.begin('R');
    rig.crash('snapshot');
    assert.deepEqual(
      rig.facts.filter(({ type }) => type === 'trigger-judged'),
      [],
    );
    rig.end('R');
    rig.shows('complete: R ok, OUT bypassed');
  });
});

describe('a backfill of a job with a once step', () => {
  const TABLE = `workloads:
  - { name: J, steps: [{ name: a, run: x }, { name: pay, run: x, once: true }, { name: z, run: x }] }
  - { name: K, run: x, after: { job: J, step: pay } }`;

  it('goes on after that step, also from the archive and a second time', async () => {
    const rig = await Rig.with(TABLE);
    rig.do('start', on(1));
    rig.step('J');
    rig.step('J', 0, { total: '7' });
    for (const name of ['J', 'K']) rig.end(name);
    for (let round = 0; round < 2; round++) {
      rig.pass('5m');
      rig.do('startBackfill', range(1, 1, { again: true }));
      const { fromStep, earlierResults } = rig.lastOrder('J').restart;
      assert.deepEqual([fromStep, earlierResults[1].step, earlierResults[1].cc], ['z', 'pay', 0]);
      for (const name of ['J', 'K']) rig.end(name);
      rig.shows('complete: J ok, K ok', on(1));
      assert.deepEqual(rig.workload('J', on(1)).values, { total: '7' });
    }
    assert.equal(rig.orders.length, 6);
    rig.do('startBackfill', range(1, 1, { again: true, force: true }));
    assert.equal(rig.lastOrder('J').restart, undefined);
  });

  it('runs it whole if that step failed, and closes the stuck cycle', async () => {
    const rig = await Rig.with(TABLE);
    run(rig, 1, 0, 8);
    rig.do('startBackfill', range(1, 1, { again: true }));
    assert.deepEqual([rig.orders.length, rig.lastOrder('J').restart], [2, undefined]);
    assert.equal(rig.report({ cycle: 't.2026-12-01.1' }).status, 'closed');
  });

  it('bypasses it if no step follows, and remembers that through a backfill that left it out', async () => {
    const rig = await Rig.with('workloads: [{ name: J, steps: [{ name: pay, run: x, once: true }] }, { name: M }]');
    run(rig, 1);
    rig.do('startBackfill', range(1, 1, { again: true, only: 'M' }));
    rig.pass('5m');
    rig.do('startBackfill', range(1, 1, { again: true }));
    rig.shows('complete: J bypassed, M ok', on(1));
    assert.match(rig.workload('J', on(1)).reason, /Step pay is marked "once", and has succeeded/);
  });

  it('keeps a member that has run from an agent of release 1.0.0, which would repeat that step', async () => {
    const rig = await Rig.with('workloads: [{ name: J, member: PAY }]');
    rig.do('startBackfill', range(1, 1));
    const { runId } = rig.lastOrder('J');
    const result = { step: 'pay', number: 1, cc: 0, abend: null, failed: false, startedAt: 1, endedAt: 2 };
    rig.hear(
      'local',
      { type: 'job-started', runId, steps: [{ step: 'pay' }], from: 1 },
      { type: 'step-ended', runId, result },
      { type: 'job-ended', runId, cc: 0, abend: null, failed: false },
    );
    rig.do('startBackfill', range(1, 1, { again: true }));
    assert.match(rig.workload('J').reason, /too old to keep a backfill from repeating/);
    assert.equal(rig.orders.length, 1);
    rig.login('local', { abilities: ['spent-steps'], knownRuns: [runId] });
    assert.deepEqual(rig.lastOrder('J').spentSteps, ['pay']);
  });

  it('holds it if its outcome was lost', async () => {
    const rig = await Rig.with(TABLE);
    rig.do('start', on(1));
    rig.step('J');
    rig.hear('local', { type: 'job-lost', runId: rig.lastOrder('J').runId, reason: 'The host went down.' });
    assert.match(rig.do('startBackfill', range(1, 1, { again: true })).summary, /nothing to backfill/);
    rig.do('refresh');
    rig.do('startBackfill', range(1, 1));
    rig.shows('stuck: J held, K waiting', on(1));
    rig.do('undo', { workload: 'J', ...on(1) });
    assert.deepEqual(rig.lastOrder('J').restart.doubtfulSteps, [{ step: 'pay' }]);
  });
});
