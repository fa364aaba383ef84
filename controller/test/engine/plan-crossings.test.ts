// Where two ways of changing the plan meet, or one meets a load, the clock or retention.
import assert from 'node:assert/strict';
import { DAY_MS } from '@estafet/shared/time/days';
import { previewIdOf } from '../../src/handlers/previews.ts';
import { readAddition } from '../../src/table/addition.ts';
import { definitionOf, Rig } from './rig.ts';
import { made, missed, MON, setClock, TUE, WED } from './starts-rig.ts';

const JOB = 'workloads: [{ name: J, run: x }]';
const NIGHTLY = `schedule: { at: '21:00' }\n${JOB}`;
const PAIR = 'workloads: [{ name: J, run: x }, { name: R, run: x }]';
const ONCE = 'workloads: [{ name: J, steps: [{ name: pay, run: x, once: true }] }, { name: R, run: x }]';

const on = (day: number) => ({ date: `2026-12-${String(day).padStart(2, '0')}` });
const range = (from: number, to: number, more = {}) => ({ from: on(from).date, to: on(to).date, ...more });
const warned = (answer) => answer.warnings.join('\n');

function run(rig: Rig, day: number) {
  const before = rig.orders.length;
  rig.do('start', on(day));
  for (const order of rig.orders.slice(before)) rig.end(order);
}

async function loadFrom(rig: Rig, from: string, text: string) {
  return rig.do('loadTables', { tables: [{ definition: await definitionOf(text), digest: text }], from });
}

describe('a workload that a backfill leaves out', () => {
  const WAITER = 'workloads: [{ name: U, run: x, after: { table: t, job: J } }]';

  it("starts no other table's work, until a person has it run", async () => {
    const rig = await Rig.with(PAIR);
    await rig.load(WAITER, 'u');
    rig.do('start', { table: 'u', ...on(1) });
    rig.do('startBackfill', range(1, 1, { only: 'R' }));
    assert.deepEqual(rig.started, ['R']);
    assert.match(rig.why('U', { table: 'u' }).causes[0].text, /t 2026-12-01 was backfilled only for R, without J/);
    rig.do('force', 'J');
    for (const name of ['R', 'J', 'U']) rig.end(name);
    rig.pass('1d');
    rig.do('start', { table: 'u', again: true });
    assert.deepEqual(rig.started, ['R', 'J', 'U', 'U']);
  });

  it('hides neither the result nor the values of the cycle that ran it', async () => {
    const rig = await Rig.with(PAIR);
    await rig.load(WAITER.replace('run: x', 'run: x, env: { N: { table: t, value: J.ROWS } }'), 'u');
    rig.do('start', on(1));
    rig.step('J', 0, { ROWS: '7' });
    for (const name of ['J', 'R']) rig.end(name);
    rig.do('startBackfill', range(1, 1, { only: 'R', again: true }));
    rig.end('R');
    rig.pass('1d');
    rig.do('start', { table: 'u', ...on(1) });
    assert.equal(rig.lastOrder('U').env.N, '7');
  });

  it('keeps its once step from being repeated when it is forced', async () => {
    const rig = await Rig.with(ONCE);
    run(rig, 1);
    rig.do('startBackfill', range(1, 1, { only: 'R', again: true }));
    rig.do('force', { workload: 'J', ...on(1) });
    const { force, earlierResults } = rig.lastOrder('J').restart;
    assert.deepEqual([force, earlierResults.map(({ step }) => step)], [false, ['pay']]);
  });

  it('is not one that was added for that backfill', async () => {
    const rig = await Rig.with(PAIR);
    const head = rig.state.tables.get('t').plan.table;
    const fix = await readAddition({ source: { file: 'fix.yaml', text: '{ name: FIX, run: x }' }, head, today: MON });
    rig.do('startBackfill', range(1, 2, { only: 'R' }));
    for (const day of [1, 2]) rig.do('add', { workloads: fix.workloads, ...on(day) });
    rig.crash('snapshot');
    for (const name of ['FIX', 'R', 'FIX', 'R']) rig.end(name);
    rig.shows('complete: J bypassed, R ok, FIX ok', on(2));
    rig.do('startBackfill', range(2, 2, { only: 'R', again: true }));
    rig.shows('active: J bypassed, R running, FIX bypassed', on(2));
  });
});

describe('a backfill that is under way', () => {
  const withMode = (more = '') => `variables: { MODE: { default: a, settable: true ${more} } }\n${JOB}`;

  it('gives no job a value that a new version refuses, and neither does a start that waits', async () => {
    const rig = await Rig.with(withMode());
    const values = { MODE: 'c' };
    rig.do('startBackfill', range(1, 2, { values }));
    rig.do('start', on(10));
    rig.do('start', { ...on(11), values });
    assert.match(
      warned(await rig.load(withMode(', values: [a, b]'))),
      /Backfill 1 of t will stop at 2026-12-02: .*MODE/,
    );
    for (const order of [...rig.orders]) rig.end(order);
    assert.equal(rig.orders.length, 2);
    assert.match(missed(rig).join(), /^11: .*MODE/);
    await rig.load(withMode());
    assert.deepEqual([rig.lastOrder('J').date, rig.lastOrder('J').env], [on(2).date, values]);
  });

  it('keeps the order that conditions give to a date that it repeats', async () => {
    const rig = await Rig.with(`workloads:
  - { name: LOAD, run: x, after: { condition: FEED }, sets: [LOADED] }
  - { name: REPORT, run: x, after: { condition: LOADED } }`);
    rig.do('setCondition', { name: 'FEED', ...on(1) });
    rig.do('start', on(1));
    for (const name of ['LOAD', 'REPORT']) rig.end(name);
    rig.do('startBackfill', range(1, 1, { again: true }));
    rig.shows('active: LOAD running, REPORT waiting', on(1));
    for (const name of ['LOAD', 'REPORT']) rig.end(name);
    rig.do('startBackfill', range(1, 1, { again: true, only: 'REPORT' }));
    rig.shows('active: LOAD bypassed, REPORT running', on(1));
  });

  it('holds no once step because a later date is purged', async () => {
    const rig = await Rig.with(ONCE);
    for (const day of [10, 11]) run(rig, day);
    rig.pass('2d');
    rig.do('startBackfill', range(1, 2));
    rig.send({ type: 'purge', before: rig.now - DAY_MS });
    for (const name of ['J', 'R']) rig.end(name);
    rig.shows('active: J running, R running', on(2));
  });

  it('takes the changes for a date that it is to repeat, and tells of them when it is cancelled', async () => {
    const rig = await Rig.with(NIGHTLY);
    for (const day of [1, 2]) run(rig, day);
    rig.pass('2h');
    rig.do('startBackfill', range(1, 3, { again: true }));
    for (const day of [2, 3]) rig.do('hold', { workload: 'J', ...on(day) });
    rig.end('J');
    rig.shows('stuck: J held', on(2));
    assert.match(warned(rig.do('cancelBackfill')), /a change for 2026-12-03 that will have no effect: J \(held\)/);
  });

  it('leaves to the schedule the dates that a clock which is set back makes future', async () => {
    const rig = await Rig.with(`catchUp: none\n${NIGHTLY}`);
    rig.pass('10h');
    rig.end('J');
    setClock(rig, '2d');
    setClock(rig, '1h');
    rig.do('switchSubmission', { on: false });
    rig.do('startBackfill', range(22, 23));
    setClock(rig, '-2d');
    rig.do('switchSubmission', { on: true });
    assert.match(rig.messages.at(-1).text, /cannot start 2026-12-22: that date has not come yet/);
    rig.pass('21h');
    assert.deepEqual(made(rig), ['21 at 21 21:00']);
    rig.pass('2h');
    assert.deepEqual([made(rig).length, rig.cycle().head.origin.kind, missed(rig)], [2, 'schedule', []]);
  });
});

describe('a preview', () => {
  for (const [verb, fields] of [
    ['startBackfill', range(21, 21)],
    ['alter', { workload: 'J', priority: 5, date: TUE }],
  ] as const) {
    it(`of ${verb} does not outlast another version for its date`, async () => {
      const rig = await Rig.with(JOB);
      const id = () => previewIdOf([], rig.dryRun(verb, fields));
      const before = id();
      await loadFrom(rig, verb === 'alter' ? TUE : MON, JOB.replace('run: x', 'run: y'));
      assert.notEqual(id(), before);
    });
  }

  it('of a backfill does not outlast a change to one of its dates', async () => {
    const rig = await Rig.with(JOB);
    const id = () => previewIdOf([], rig.dryRun('startBackfill', range(21, 21)));
    const before = id();
    rig.do('alter', { workload: 'J', values: { MODE: 'full' }, date: MON });
    assert.notEqual(id(), before);
  });
});

describe('a change that will not do what was meant', () => {
  it('is named when an exception starts its date afresh', async () => {
    const rig = await Rig.started(
      'workloads: [{ name: A, run: x, exception: { cc: 8, do: restart } }, { name: B, run: x, after: A }]',
    );
    rig.do('alter', { workload: 'B', priority: 9 });
    rig.end('A', 8);
    assert.match(rig.messages.find(({ id }) => id === 'EST121W').text, /started afresh.*B \(priority 9\)/);
  });

  it('is the undoing of a skip whose date has been started by hand', async () => {
    const rig = await Rig.with(NIGHTLY);
    rig.do('skipStart', { date: MON });
    rig.do('start');
    assert.match(rig.do('undoStartChange', { date: MON }).summary, /No start of t is to come for 2026-12-21/);
  });

  it('is a hold that closeAfter will end', async () => {
    const rig = await Rig.with(`closeAfter: 1h\n${NIGHTLY}`);
    assert.match(warned(rig.do('hold', { workload: 'J', date: TUE })), /closeAfter of t closes it after 1h/);
  });

  it('is a wait for a date that is skipped, in either order', async () => {
    const rig = await Rig.with(NIGHTLY);
    await rig.load(NIGHTLY, 'u');
    const wait = (date: string) => rig.do('alter', { workload: 'J', after: ['u/J'], date });
    const skip = (date: string) => rig.do('skipStart', { table: 'u', date });
    assert.equal(warned(wait(TUE)), '');
    assert.match(warned(skip(TUE)), /t has work that needs the cycle of u for 2026-12-22/);
    assert.equal(warned(skip(WED)), '');
    assert.match(warned(wait(WED)), /u does not run on 2026-12-23: that start is skipped/);
  });

  it('is a wait, in one cycle or a coming version, for a table that is renamed or deleted', async () => {
    const rig = await Rig.started('workloads: [{ name: A, run: x }, { name: B, run: x, after: A }]');
    for (const name of ['u', 'v']) await rig.load(JOB, name);
    rig.do('alter', { workload: 'B', after: ['u/J'] });
    await loadFrom(rig, WED, 'workloads: [{ name: A, run: x, after: { table: v, job: J } }]');
    const renamed = { definition: await definitionOf(JOB, 'w'), digest: 'w' };
    assert.match(warned(rig.do('renameTable', { table: 'u', renamed })), /t still names u/);
    assert.match(warned(rig.do('deleteTable', { table: 'v' })), /t has triggers on v, which will wait/);
  });
});
