import assert from 'node:assert/strict';
import { attentionCount } from '../../src/contract/display.ts';
import { attentionOf } from '../../src/views/attention.ts';
import { Rig } from './rig.ts';

const NAMES = Array.from({ length: 60 }, (_, index) => `J${index}`);
const jobs = (names: string[]): string => names.map((name) => `{ name: ${name}, run: x }`).join(', ');
const listed = (rig: Rig): string[] =>
  attentionOf(rig.state, rig.now).map(({ kind, workload }) => `${kind} ${workload}`);

describe('what needs a person', () => {
  it('has every hold, while the cycle moves and when it is stuck', async () => {
    const after = 'run: x, after: { job: A }';
    const rig = await Rig.started(`workloads: [${jobs(['A'])}, { name: B, ${after} }, { name: C, ${after} }]`);
    rig.do('hold', 'B');
    rig.do('hold', 'C');
    assert.deepEqual(listed(rig), ['held B', 'held C']);
    rig.end('A', 0);
    assert.deepEqual(listed(rig), ['stuck B', 'held C']);
    rig.do('undo', 'B');
    rig.do('undo', 'C');
    assert.deepEqual(listed(rig), []);
  });

  it('counts the failures and the root causes that it has no room for', async () => {
    const last = `{ name: LAST, run: x, after: [${NAMES.map((name) => `{ job: ${name} }`).join(', ')}] }`;
    const rig = await Rig.started(`workloads: [${jobs(NAMES)}, ${last}]`, ['local'], 60);
    for (const name of NAMES) rig.end(name, 12);
    const items = attentionOf(rig.state, rig.now);
    assert.deepEqual([items.length, attentionCount(items)], [51, 60]);
    assert.match(items[50].text, /Not listed here: 10 more items of t/);
    const { causes, omittedCauses } = rig.why('LAST');
    assert.deepEqual([causes.length, omittedCauses], [10, 50]);
  });

  it('counts for each cycle what the whole list has no room for', async () => {
    const rig = new Rig([]);
    for (const table of ['a', 'b', 'c', 'd', 'e']) {
      await rig.load(`workloads: [${jobs(NAMES)}]`, table);
      rig.do('start', { table });
      for (const workload of NAMES) rig.do('hold', { table, workload });
    }
    const items = attentionOf(rig.state, rig.now);
    assert.equal(attentionCount(items.filter(({ table }) => table !== null)), 300);
    assert.equal(items.filter(({ kind }) => kind === 'more').length, 5);
  });
});
