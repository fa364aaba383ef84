import assert from 'node:assert/strict';
import { withSummary } from '../../src/handlers/cycles.ts';
import { historyOf } from '../../src/views/history.ts';
import { Rig } from './rig.ts';

const NIGHT = `
  deadline: 2h
  workloads:
    - { name: LOAD, run: x, deadline: 30m }
    - { name: REPAIR, run: x, after: { job: LOAD, cc: 4 }, deadline: 1m }`;

function list({ state, now, archives }: Rig, filter = {}) {
  const documents = { get: async (_, id) => JSON.parse(archives.get(id)).record };
  return historyOf(state, now, { limit: 10, ...filter }, (entry) => withSummary({ state, now, documents }, entry));
}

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
    const before = (await list(rig)).items;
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
      assert.deepEqual((await list(rig)).items, before);
    }
  });

  it('makes up from the archive what release 1.0.0 left out of the ledger', async () => {
    const rig = await fourNights();
    const before = await list(rig);
    rig.pass('1h');
    for (const entry of rig.state.tables.get('t').record.ledger)
      for (const field of ['deadline', 'mended', 'lateWorkloads']) delete entry[field];
    assert.deepEqual(await list(rig), before);
  });

  it('filters by status and date, page by page', async () => {
    const rig = await fourNights();
    const days = async (filter) => (await list(rig, filter)).items.map(({ date }) => Number(date.slice(-2)));
    assert.deepEqual(await days({ status: 'late' }), [4, 3]);
    assert.deepEqual(await days({ status: 'mended' }), [2]);
    assert.deepEqual(await days({ status: 'missed' }), []);
    assert.deepEqual(await days({ status: 'complete', from: '2026-12-02', to: '2026-12-03' }), [3, 2]);
    const { next } = await list(rig, { status: 'late', limit: 1 });
    assert.deepEqual(await days({ status: 'late', cursor: next }), [3]);
    assert.equal((await list(rig, { status: 'late', limit: 1, cursor: next })).next, null);
    await assert.rejects(days({ from: '2026-12-03', to: '2026-12-02' }), /runs backwards/);
  });

  it('names the file that started a cycle', async () => {
    const rig = await Rig.with(`
      workloads: [{ name: A }]
      rules: [{ name: arrival, on: { file: /in/*.csv, system: local }, do: { start: t } }]`);
    rig.hear('local', { type: 'file', key: rig.keyOf('file'), path: '/in/north.csv', version: '1' });
    rig.pass('1h');
    assert.deepEqual(
      (await list(rig)).items.map(({ origin, file }) => [origin, file]),
      [['rule', '/in/north.csv']],
    );
  });
});
