import assert from 'node:assert/strict';
import { rangeOf } from '../../src/planning/plan-range.ts';
import { planOf, runsIn, siteWith } from './site.ts';

const CHAIN = `workloads:
  - { name: A, system: a, duration: 2h, steps: [{ name: one, run: x }, { name: two, run: x }] }
  - { name: B, system: b, run: x, duration: 1h, after: A }`;
const NIGHTLY = `{ schedule: ['21:00'], deadline: '23:00', workloads: [{ name: N, system: a, run: x, duration: 3h }] }`;

const unplacedIn = ({ unplaced }) =>
  unplaced.map(
    ({ table, workload, status, workloads }) =>
      `${table}/${workload} ${status}: ${workloads.map((each) => each.workload)}`,
  );

describe('the plan by host', () => {
  it('gives what ran, what remains of what runs, and what is planned, and changes nothing', async () => {
    const rig = await siteWith({ t: CHAIN, past: 'workloads: [{ name: P, system: b, run: x }]', night: NIGHTLY });
    rig.do('start', { table: 'past' });
    rig.begin('P');
    rig.pass('10m');
    rig.end('P');
    rig.do('start');
    rig.begin('A');
    rig.pass('20m');
    rig.step('A');
    const before = rig.records();
    const plan = await planOf(rig);
    assert.deepEqual(runsIn(plan), [
      'past/P b 12:00-12:10',
      't/A a 12:10-14:10',
      't/B b 14:10-15:10',
      'night/N a 21:00-00:00',
    ]);
    assert.deepEqual(
      plan.runs.map(({ phase, isOpen }) => `${phase} ${isOpen}`),
      ['ran true', 'running true', 'planned true', 'planned false'],
    );
    assert.deepEqual(
      plan.deadlines.map(({ table, verdict }) => [table, verdict]),
      [['night', 'missed']],
    );
    assert.deepEqual(rig.records(), before);
    assert.deepEqual(runsIn(await planOf(rig, { systems: ['b'], tables: ['t'] })), ['t/B b 14:10-15:10']);
    assert.deepEqual(runsIn(await planOf(rig, { from: '13:00', to: '13:30' })), ['t/A a 12:10-14:10']);
    assert.equal(
      (await planOf(rig, { from: 'tomorrow', to: '+3d' })).runs.filter(({ date }) => date > '2026-12-21').length,
      3,
    );

    rig.pass('3h');
    const overdue = await planOf(rig, { tables: ['t'] });
    assert.deepEqual(runsIn(overdue), ['t/A a 12:10-15:30', 't/B b 15:30-16:30']);
    assert.match(overdue.notes.join(), /taken to end now: t\/A/);
  });

  it('says what cannot be placed, and behind what', async () => {
    const rig = await siteWith({
      t: `${CHAIN}\n  - { name: F, system: a, run: x, after: { file: in.csv, system: a } }`,
      other: `{ schedule: ['21:00'], workloads: [{ name: O, system: b, run: x, after: { table: t, job: B } }] }`,
    });
    rig.do('start');
    rig.begin('A');
    rig.step('A', 8);
    assert.deepEqual(unplacedIn(await planOf(rig)), ['t/A failed: A,B,O', 't/F waiting: F']);
    assert.deepEqual(unplacedIn(await planOf(rig, { assumeEvents: true })), ['t/A failed: A,B,O']);
    const own = await planOf(rig, { reach: ['other'] });
    assert.deepEqual([unplacedIn(own), own.runs], [['other/O waiting: O'], []]);
    assert.match(own.unplaced[0].reason, /you may not see table t/);
  });

  it('places nothing behind a job whose agent is away, and tells of the starts that wait for its cycle', async () => {
    const rig = await siteWith({ t: `schedule: ['12:30']\n${CHAIN}` });
    rig.pass('30m');
    rig.begin('A');
    rig.send({ type: 'logout', system: 'a' });
    const plan = await planOf(rig, { to: '+30h' });
    assert.deepEqual([runsIn(plan), unplacedIn(plan)], [['t/A a 12:30-'], ['t/A running: B']]);
    assert.match(plan.systems[0].note, /away since 12:30/);
    assert.match(plan.unmade[0].reason, /t 2026-12-21 is not complete/);
  });

  it('judges a trigger by a cycle that has left memory', async () => {
    const rig = await siteWith({
      t: 'workloads: [{ name: P, system: b, run: x, ok: 4 }]',
      other: `schedule: ['21:00']\nworkloads:
        - { name: CLEAN, system: b, run: x, after: { table: t, job: P, cc: 0 } }
        - { name: WARNED, system: b, run: x, after: { table: t, job: P, cc: 4 } }`,
    });
    rig.do('start');
    rig.end('P', 4);
    rig.pass('2h');
    assert.deepEqual(runsIn(await planOf(rig)), ['other/WARNED b 21:00-21:01']);
  });

  describe('its range', () => {
    const rangeAt = (from, to) =>
      Object.values(rangeOf({ from, to }, 'Europe/Berlin', Date.parse('2027-03-02T03:00+01:00')))
        .map((at) => new Date(at + 3_600_000).toISOString().slice(5, 16))
        .join(' ');

    it('is read in the zone of the site', () => {
      assert.equal(rangeAt(), '03-02T02:00 03-03T03:00');
      assert.equal(rangeAt('18:00', '06:00'), '03-01T18:00 03-02T06:00');
      assert.equal(rangeAt('18:00', '02:00'), '03-02T18:00 03-03T02:00');
      assert.equal(rangeAt('2027-03-05', '2027-03-05'), '03-05T00:00 03-06T00:00');
      assert.equal(rangeAt('5 Mar 2027 21:00', '+4h'), '03-05T21:00 03-06T01:00');
      assert.equal(rangeAt('-2h', 'now'), '03-02T01:00 03-02T03:00');
      assert.equal(rangeAt('sat 22:00', 'sun 06:00'), '03-06T22:00 03-07T06:00');
      assert.equal(rangeAt('2027-03-02T09:00Z', 'tomorrow 06:00'), '03-02T10:00 03-03T06:00');
    });

    it('is refused with the cause', () => {
      assert.throws(() => rangeAt('2027-03-05', '2027-03-03'), /not after its beginning at 2027-03-05 00:00/);
      assert.throws(() => rangeAt('2027-03-01', '9999-12-31'), /the limit is 14d/);
      assert.throws(() => rangeAt('2027-06-01'), /more than 31d ahead/);
      assert.throws(() => rangeAt('soon'), /"soon" is not a time/);
      assert.throws(() => rangeAt('2027-02-30 10:00'), /no such date/);
    });
  });

  it('cannot place a job that fits between no weekly windows', async () => {
    const rig = await siteWith({ t: CHAIN.replace('2h', '8d') });
    rig.do('routeSystem', { system: 'a', drained: true, from: 'sun 02:00', forMs: 3_600_000, weekly: true });
    rig.do('start');
    const plan = await planOf(rig);
    assert.deepEqual(unplacedIn(plan), ['t/A waiting: A,B']);
    assert.match(plan.unplaced[0].reason, /never start by itself/);
  });

  it('counts the time that a host has been away already towards its alternate', async () => {
    const rig = await siteWith({ t: CHAIN });
    rig.do('setAlternate', { system: 'a', alternate: 'b', afterMs: 3_600_000 });
    rig.send({ type: 'logout', system: 'a' });
    rig.do('start');
    rig.pass('50m');
    assert.deepEqual(runsIn(await planOf(rig)), ['t/A b 13:00-15:00', 't/B b 15:00-16:00']);
  });
});
