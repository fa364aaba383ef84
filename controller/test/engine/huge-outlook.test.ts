import assert from 'node:assert/strict';
import { Estimate } from '../../src/engine/outlook/estimate.ts';
import { prepareOutlook, recentOutlookOf } from '../../src/views/recent-outlooks.ts';
import { definitionOf, Rig } from './rig.ts';

const JOBS = 12_000;

describe('the outlook of a huge cycle', () => {
  let rig: Rig;
  beforeEach(async () => {
    const definition = await definitionOf('{ deadline: 1h, workloads: [{ name: J, run: x, duration: 1s }] }');
    const [job] = definition.workloads;
    const last = { ...job, name: 'LAST', durationMs: 55 * 60_000, priority: 9 };
    rig = new Rig();
    const workloads = [last, ...Array.from({ length: JOBS }, (_, index) => ({ ...job, name: `J${index}` }))];
    rig.loadDefinition({ ...definition, workloads }, 'huge');
    rig.do('start');
  });

  it('is worked out with pauses, once for all who ask', async () => {
    let pauses = 0;
    const clock = { now: () => rig.now, soon: (act) => (pauses++, setImmediate(act)) };
    await Promise.all([1, 2, 3].map(() => prepareOutlook(rig.state, rig.cycle(), clock)));
    // One pass over the workloads, and one over those that queue.
    assert.equal(pauses, 23);
    const { ends } = new Estimate(rig.state, rig.now).outlookOf(rig.cycle());
    assert.deepEqual(recentOutlookOf(rig.state, rig.cycle(), rig.now + 100).ends, ends);
  });

  it('is not worked out for each of many failures, and still raises late', () => {
    rig.begin('LAST');
    rig.pass('6m');
    const looks = new Set();
    for (const order of rig.orders.slice(1, 20)) {
      rig.end(order, 8);
      looks.add(rig.cycle().pace.restsUntil(rig.now));
    }
    assert.equal(looks.size, 1);
    rig.end('LAST', 8);
    assert.ok(!rig.alerts.includes('late t'));
    rig.pass('1s');
    assert.ok(rig.alerts.includes('late t'));
  });
});
