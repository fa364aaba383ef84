import assert from 'node:assert/strict';
import { historyOf } from '../../src/views/history.ts';
import { Rig } from './rig.ts';

const NIGHT = `
  deadline: 2h
  workloads:
    - { name: LOAD, run: x, deadline: 30m }
    - { name: REPAIR, run: x, after: { job: LOAD, cc: 4 }, deadline: 1m }`;

const list = (rig: Rig, filter = {}) => historyOf(rig.state, rig.now, { limit: 10, ...filter });

/** The 1st goes well, the 2nd is mended, on the 3rd a workload is late, and on the 4th the cycle too. */
async function fourNights() {
  const rig = await Rig.with(NIGHT);
  for (const [index, takes] of ['1m', '1m', '1h', '3h'].entries()) {
    rig.do('start', { date: `2026-12-0${index + 1}` });
    if (index === 1) {
      rig.end('LOAD', 8);
      rig.do('rerun', 'LOAD');
    }
    rig.begin('LOAD');
    rig.pass(takes);
    rig.end('LOAD');
  }
  return rig;
}

describe('history', () => {
  it('says the same of a cycle once it has left memory, and after a crash', async () => {
    const rig = await fourNights();
    const before = list(rig).items;
    assert.deepEqual(
      before.map(({ late, lateWorkloads, mended }) => [late, lateWorkloads, mended]),
      [
        [true, 1, 0],
        [false, 1, 0],
        [false, 0, 1],
        [false, 0, 0],
      ],
    );
    assert.ok(before.every(({ deadline }) => deadline !== null));
    rig.pass('1h');
    assert.equal(rig.state.cycles.size, 0);
    for (const from of ['journal', 'snapshot'] as const) {
      rig.crash(from);
      assert.deepEqual(list(rig).items, before);
    }
  });

  it('filters by status and date, page by page', async () => {
    const rig = await fourNights();
    const days = (filter) => list(rig, filter).items.map(({ date }) => Number(date.slice(-2)));
    assert.deepEqual(days({ status: 'late' }), [4, 3]);
    assert.deepEqual(days({ status: 'mended' }), [2]);
    assert.deepEqual(days({ status: 'missed' }), []);
    assert.deepEqual(days({ status: 'complete', from: '2026-12-02', to: '2026-12-03' }), [3, 2]);
    const { next } = list(rig, { status: 'late', limit: 1 });
    assert.deepEqual(days({ status: 'late', cursor: next }), [3]);
    assert.equal(list(rig, { status: 'late', limit: 1, cursor: next }).next, null);
    assert.throws(() => days({ from: '2026-12-03', to: '2026-12-02' }), /runs backwards/);
  });

  it('names the file that started a cycle', async () => {
    const rig = await Rig.with(`
      workloads: [{ name: A }]
      rules: [{ name: arrival, on: { file: /in/*.csv, system: local }, do: { start: t } }]`);
    rig.hear('local', { type: 'file', key: rig.keyOf('file'), path: '/in/north.csv', version: '1' });
    rig.pass('1h');
    assert.deepEqual(
      list(rig).items.map(({ origin, file }) => [origin, file]),
      [['rule', '/in/north.csv']],
    );
  });
});
