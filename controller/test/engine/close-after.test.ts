import assert from 'node:assert/strict';
import { readTable } from '../../src/table/read.ts';
import { Rig } from './rig.ts';

const TABLE = `closeAfter: 2h
resources: { DB: 1 }
workloads:
  - { name: J, run: x, needs: { DB: { units: 1, keepOnError: true } } }
  - { name: K, run: x, after: J }`;

describe('closeAfter', () => {
  it('closes a cycle that long after it got stuck, frees what it keeps, and lets the waiting start go', async () => {
    const rig = await Rig.started(TABLE);
    rig.do('start', { date: '2026-12-22' });
    rig.pass('30m');
    rig.end('J', 8);
    assert.match(rig.report().closesAt, /T14:30:00/);
    assert.equal(rig.why('K').closing, 'Unless it is mended, the cycle closes by itself at 14:30.');
    rig.pass('1h');
    rig.crash('snapshot');
    rig.pass('59m');
    rig.shows('stuck: J failed, K waiting');
    rig.pass('1m');
    const { status, reason, closesAt } = rig.report({ date: '2026-12-21' });
    assert.deepEqual(
      [status, reason, closesAt],
      ['closed', 'it was not mended within its closeAfter of 2h (J failed)', null],
    );
    assert.equal(rig.messages.filter(({ id }) => id === 'EST110W').length, 1);
    rig.shows('active: J running, K waiting');
  });

  it('is called off by a mend, and counts afresh from the next failure', async () => {
    const rig = await Rig.started(TABLE);
    rig.end('J', 8);
    rig.pass('119m');
    rig.do('rerun', 'J');
    rig.pass('3h');
    rig.end('J', 8);
    rig.pass('119m');
    rig.shows('stuck: J failed, K waiting');
    rig.pass('1m');
    assert.equal(rig.report().status, 'closed');
  });

  it('counts from when a cycle is given it, so that there is time to mend that', async () => {
    const rig = await Rig.started(TABLE.replace('closeAfter: 2h', ''));
    rig.end('J', 8);
    rig.pass('3h');
    await rig.load(TABLE);
    rig.do('applyTable');
    rig.crash('journal');
    rig.pass('119m');
    rig.shows('stuck: J failed, K waiting');
    rig.pass('1m');
    assert.equal(rig.report().status, 'closed');
  });

  it('closes no cycle in which a job runs or may run, and none that is halted', async () => {
    const rig = await Rig.started('closeAfter: 1m\nworkloads: [{ name: J, run: x }, { name: K, run: x }]');
    rig.end('J', 8);
    rig.begin('K');
    rig.pass('1h');
    rig.hear('local', { type: 'job-lost', runId: rig.lastOrder('K').runId, reason: 'The host went down.' });
    rig.pass('1h');
    rig.shows('stuck: J failed, K unknown');
    assert.match(rig.why('J').closing, /does not close by itself while the outcome of K is unknown/);
    rig.do('complete', { workload: 'K', cc: 0 });
    rig.shows('stuck: J failed, K ok');
    rig.do('halt');
    rig.pass('1h');
    rig.do('resume');
    rig.shows('stuck: J failed, K ok');
    rig.pass('1m');
    assert.equal(rig.report().status, 'closed');
  });

  it('keeps its length when the clock is set back', async () => {
    const rig = await Rig.started(TABLE);
    rig.end('J', 8);
    rig.pass('1h');
    rig.now -= 86_400_000;
    rig.send({ type: 'clock', byMs: -86_400_000 });
    rig.pass('1h');
    assert.equal(rig.report().status, 'closed');
  });

  it('lets a backfill go past a stuck date', async () => {
    const rig = await Rig.with(TABLE);
    rig.do('startBackfill', { from: '2026-12-01', to: '2026-12-02' });
    rig.end('J', 8);
    rig.pass('2h');
    assert.equal(rig.lastOrder('J').date, '2026-12-02');
  });

  it('is checked', async () => {
    const findingsOf = async (text: string) =>
      (await readTable({ file: 't.yaml', text }, { timezone: 'UTC', today: '2026-12-21' })).findings.map(
        ({ code }) => code,
      );
    assert.deepEqual(await findingsOf('closeAfter: 0s\nworkloads: [{ name: J }]'), ['bad-duration']);
    const chained = '{ name: J, after: { job: J, match: previous } }';
    assert.deepEqual(await findingsOf(`closeAfter: 2h\nworkloads: [${chained}]`), ['closes-previous']);
    assert.deepEqual(await findingsOf('closeAfter: 2h\nworkloads: [{ name: J, flag: hold }]'), [
      'closes-while-waiting',
    ]);
  });
});
