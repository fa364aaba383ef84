import assert from 'node:assert/strict';
import { ABILITIES } from '@estafet/protocol/abilities';
import { definitionOf } from '../engine/rig.ts';
import { nightOf, planOf, runsIn, siteWith, whatIfOf } from './site.ts';

const date = '2026-12-22';
const TABLE = `
schedule: ['21:00']
workloads:
  - { name: A, system: a, run: x, duration: 1h }
  - { name: B, system: a, run: x, duration: 1h, after: A }`;
const AS_WRITTEN = ['t/A a 21:00-22:00', 't/B a 22:00-23:00'];

/** What if for the table, the site's night and the plan by host, each for the date. */
async function answersOf(rig) {
  const plan = await planOf(rig, { from: `${date} 12:00`, to: '+24h' });
  return [await whatIfOf(rig, 't', { date }), await nightOf(rig, { date }), plan];
}

async function allShow(rig, runs: string[]) {
  const answers = await answersOf(rig);
  assert.deepEqual(answers.map(runsIn), [runs, runs, runs]);
  return answers;
}

describe('what is planned for a date, in What if, the simulation of the site and the plan by host', () => {
  let rig;
  beforeEach(async () => void (rig = await siteWith({ t: TABLE })));

  it('has a start that was moved, and one that was added', async () => {
    rig.do('moveStart', { date, to: '19:00' });
    const [one] = await allShow(rig, ['t/A a 19:00-20:00', 't/B a 20:00-21:00']);
    assert.deepEqual(one.notes, ['ops has moved its start to 19:00.']);
    rig.do('addStart', { date, at: '21:30' });
    assert.deepEqual(
      (await answersOf(rig)).map((each) => runsIn(each).length),
      [2, 4, 4],
    );
  });

  for (const [verb, cause] of [
    ['skipStart', /ops skipped it/],
    ['suspendTable', /ops suspended the table/],
  ]) {
    it(`lacks the start after ${verb}, and says why`, async () => {
      rig.do(verb, { date });
      const [one, ...others] = await answersOf(rig);
      assert.match(one.notes[0], cause);
      assert.deepEqual([runsIn(one), ...others.map(runsIn)], [AS_WRITTEN, [], []]);
      for (const { unmade } of others) assert.match(unmade[0].reason, cause);
    });
  }

  it('has the version that is loaded from that date', async () => {
    const definition = await definitionOf(
      TABLE.replace('21:00', '20:00').replace('name: B, system: a', 'name: C, system: b'),
    );
    rig.do('loadTables', { tables: [{ definition, digest: 'new' }], from: date });
    await allShow(rig, ['t/A a 20:00-21:00', 't/C b 21:00-22:00']);
    assert.deepEqual(runsIn(await whatIfOf(rig, 't')), AS_WRITTEN);
  });

  it('takes the values that jobs read to be set', async () => {
    await rig.load(TABLE.replace('after: A', 'after: A, env: { ROWS: { value: A.rows } }'));
    assert.match((await planOf(rig)).unplaced[0].reason, /agent of a is too old/);
    rig.login('a', { abilities: ABILITIES });
    const [one] = await allShow(rig, AS_WRITTEN);
    assert.deepEqual(one.notes, ['Every value that a job reads is taken to be set.']);
  });

  it('has the changes and flags of that date', async () => {
    rig.do('alter', { workload: 'A', date, systems: ['b'] });
    rig.do('hold', { workload: 'B', date });
    const [one, , plan] = await allShow(rig, ['t/A b 21:00-22:00']);
    assert.match(one.notes[0], /The changes for 2026-12-22 count/);
    assert.equal(plan.unplaced[0].status, 'held');
  });

  it("has a wait for another table's step that was added for that date", async () => {
    await rig.load(
      `{ schedule: ['21:00'], workloads: [{ name: F, system: b, duration: 4h, steps: [{ name: s, run: x }, { name: z, run: x }] }] }`,
      'u',
    );
    rig.do('alter', { workload: 'B', date, after: ['u/F.s'] });
    for (const answer of (await answersOf(rig)).slice(1)) assert.ok(runsIn(answer).includes('t/B a 23:00-00:00'));
    assert.equal(runsIn(await whatIfOf(rig, 't', { date, event: ['u/F@23:30'] }))[1], 't/B a 23:30-00:30');
  });

  it('keeps a job out of a maintenance window', async () => {
    rig.do('routeSystem', { system: 'a', drained: true, from: `${date} 22:30`, forMs: 3_600_000 });
    const [one, ...others] = await allShow(rig, ['t/A a 21:00-22:00', 't/B a 23:30-00:30']);
    assert.deepEqual(one.notes, ['Maintenance counts: a is drained from 22:30 to 23:30.']);
    for (const { windows } of others)
      assert.deepEqual(
        windows.map(({ text }) => text),
        ['a is drained'],
      );
  });

  it('does not move a window that is open now to an earlier start', async () => {
    rig.do('routeSystem', { system: 'a', drained: true, forMs: 3_600_000 });
    assert.deepEqual(runsIn(await whatIfOf(rig, 't', { at: '10:30' })), ['t/A a 10:30-11:30', 't/B a 13:00-14:00']);
  });

  it("moves an absent host's work to its alternate", async () => {
    rig.do('setAlternate', { system: 'a', alternate: 'b', afterMs: 300_000 });
    const moved = ['t/A b 21:05-22:05', 't/B b 22:05-23:05'];
    assert.deepEqual(runsIn(await whatIfOf(rig, 't', { down: ['a'] })), moved);
    assert.deepEqual(runsIn(await nightOf(rig, { down: ['a'] })), moved);
    rig.send({ type: 'logout', system: 'a' });
    assert.deepEqual(runsIn(await planOf(rig)), ['t/A b 21:00-22:00', 't/B b 22:00-23:00']);
  });

  it('closes a cycle that stays stuck, so that the next date starts', async () => {
    await rig.load(`closeAfter: 2h${TABLE}`);
    assert.equal((await whatIfOf(rig, 't', { fail: ['A=8'] })).endedAt, '2026-12-22T00:00:00.000+00:00');
    assert.equal((await nightOf(rig, { fail: ['A=8'] })).cycles[0].status, 'closed');
    rig.pass('9h');
    rig.end('A', 8);
    await allShow(rig, AS_WRITTEN);
  });

  it('has the dates of a backfill in the plan alone, and says when they stand still', async () => {
    rig.do('startBackfill', { from: '2026-12-01', to: '2026-12-03' });
    const { runs } = await planOf(rig, { to: '+5h' });
    assert.deepEqual(
      runs.map((run) => `${run.date.slice(8)} ${run.startedAt.slice(11, 16)} ${run.isBackfill}`),
      ['01 12:00 true', '01 13:00 true', '02 14:00 true', '02 15:00 true', '03 16:00 true'],
    );
    await allShow(rig, AS_WRITTEN);
    rig.end('A', 8);
    const [{ date: next, count, reason }] = (await planOf(rig)).unmade;
    assert.deepEqual([next, count, reason], ['2026-12-02', 2, 'backfill 1 waits, as 2026-12-01 is not complete']);
  });

  it('has no window that is left out this week, and has one that is over by now', async () => {
    const rig = await siteWith({
      t: `{ schedule: ['11:00'], workloads: [{ name: J, system: a, run: x, duration: 3h }] }`,
    });
    rig.do('routeSystem', { system: 'a', drained: true, from: '13:00', forMs: 3_600_000, weekly: true });
    rig.do('cancelMaintenance', { window: 1, once: true });
    assert.deepEqual(runsIn(await nightOf(rig)), ['t/J a 11:00-14:00']);
    rig.do('routeSystem', { system: 'a', drained: true, from: '12:10', forMs: 600_000 });
    rig.pass('1h');
    assert.deepEqual(runsIn(await nightOf(rig)), ['t/J a 12:20-15:20']);
  });
});
