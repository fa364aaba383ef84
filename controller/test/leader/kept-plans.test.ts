import assert from 'node:assert/strict';
import { SERVICE_LIMITS } from '@estafet/shared/limits';
import { KeptPlans } from '../../src/handlers/kept-plans.ts';
import { bench, FaultyStore } from './bench.ts';

describe('a simulation that is asked for again', () => {
  it('is played anew only when something that it rests on has changed', async () => {
    const site = bench(new FaultyStore());
    await site.leadership.start();
    try {
      const play = async (whatIf = {}) => (await site.call('simulate', { table: 't', ...whatIf })).workloads;
      await site.load('workloads: [{ name: PAY, system: east, run: x }]');
      const first = await play();
      await site.call('setCondition', { name: 'UNRELATED' });
      assert.equal(await play(), first);
      assert.equal((await play({ fail: ['PAY=8'] }))[0].status, 'failed');
      await site.call('hold', { table: 't', workload: 'PAY', always: true });
      assert.equal((await play())[0].status, 'held');
      await site.load('workloads: [{ name: POST, system: east, run: x }]');
      assert.equal((await play())[0].name, 'POST');
    } finally {
      await site.leadership.stop();
    }
  });

  it('tells maps apart, and keeps only so much', async () => {
    const [kept, most] = [new KeptPlans(), SERVICE_LIMITS.keptPlanWorkloads];
    let made = 0;
    const ask = (slots: number, size: number) => kept.answer(new Map([['east', slots]]), size, async () => ++made);
    assert.deepEqual([await ask(1, 1), await ask(2, 1), await ask(1, 1)], [1, 2, 1]);
    await ask(3, most - 1);
    assert.deepEqual([await ask(1, 1), await ask(2, 1)], [1, 4]);
  });
});
