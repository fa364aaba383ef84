import assert from 'node:assert/strict';
import { bench, FaultyStore } from './bench.ts';

describe('the forecast of a loaded table', () => {
  let core: ReturnType<typeof bench>;
  beforeEach(() => (core = bench(new FaultyStore())).leadership.start());
  afterEach(() => core.leadership.stop());

  const [from, to] = ['2199-04-01', '2199-04-02'];
  async function foreseen(): Promise<{ starts: number[]; notes: string[] }> {
    const { days, notes } = await core.call('forecast', { table: 't', from, to });
    return { starts: days.map(({ starts }) => starts.length), notes: notes.map(({ date, kind }) => `${date} ${kind}`) };
  }

  it('leaves out a start that one by hand has used up, until the date is given back', async () => {
    await core.load("{ schedule: { at: '21:00' }, workloads: [{ name: J }] }");
    await core.call('start', { table: 't', date: from });
    assert.deepEqual(await foreseen(), { starts: [0, 1], notes: [`${from} started`] });
    await core.call('refresh', { table: 't' });
    assert.deepEqual(await foreseen(), { starts: [1, 1], notes: [] });
  });

  it('keeps the starts of a date that has several', async () => {
    await core.load("{ schedule: [{ at: '09:00' }, { at: '21:00' }], workloads: [{ name: J }] }");
    await core.call('start', { table: 't', date: from });
    assert.deepEqual(await foreseen(), { starts: [2, 2], notes: [] });
  });
});
