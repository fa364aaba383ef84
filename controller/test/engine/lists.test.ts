import assert from 'node:assert/strict';
import { type PageRequest, workloadPageOf } from '../../src/views/workload-page.ts';
import { Rig } from './rig.ts';

const TABLE = `workloads:
  - { name: PRELOAD, system: a, run: x }
  - { name: LOAD_EU, system: b, run: x }
  - { name: LOAD, system: a, run: x }
  - { name: POST, system: [a, b], run: x, after: LOAD, description: Posts what was loaded }
  - { name: REPORT, system: b, run: x, after: POST }
  - { name: MEND, system: a, run: x, after: { job: PRELOAD, cc: 4 } }
`;
const ALL = { workload: '*', several: true };

describe('lists of workloads', () => {
  let rig: Rig;
  const page = (request: Partial<PageRequest>) =>
    workloadPageOf(rig.state, rig.cycle(), rig.now, { order: 'table', offset: 0, limit: 100, ...request });
  const names = (request: Partial<PageRequest>) => page(request).workloads.map(({ name }) => name);

  beforeEach(async () => {
    rig = await Rig.started(TABLE, ['a', 'b']);
    for (const name of ['PRELOAD', 'LOAD_EU', 'LOAD']) {
      rig.begin(name);
      rig.pass('1s');
    }
    rig.end('PRELOAD', 0);
    rig.pass('1m');
    rig.end('LOAD', 8);
  });

  it('filters and sorts the whole cycle before it cuts a page', () => {
    assert.deepEqual(names({ order: 'trouble', limit: 2 }), ['LOAD', 'LOAD_EU']);
    assert.deepEqual(names({ order: 'duration', limit: 2 }), ['LOAD', 'PRELOAD']);
    assert.deepEqual(names({ order: 'start', offset: 1, limit: 2 }), ['LOAD_EU', 'LOAD']);
    assert.deepEqual(names({ order: 'match', find: ' load ' }), ['LOAD', 'LOAD_EU', 'PRELOAD', 'POST']);
    assert.deepEqual(names({ system: 'B', status: 'waiting' }), ['POST', 'REPORT']);
    assert.deepEqual(names({ find: '*' }), []);
    const { matching, total, systems, workloads } = page({ find: 'load', offset: 4 });
    assert.deepEqual([matching, total, systems, workloads], [4, 6, ['a', 'b'], []]);
  });

  it('gives a timeline by system, without what has no start', () => {
    assert.deepEqual(names({ order: 'timeline' }), ['PRELOAD', 'LOAD', 'LOAD_EU', 'REPORT', 'POST']);
    assert.deepEqual(names({ critical: true }), rig.report().criticalPath);
  });

  it('changes what the same filter lists, and says what it left out', () => {
    const filter = { find: 'o', system: 'b' };
    assert.deepEqual(names(filter), ['LOAD_EU', 'POST', 'REPORT']);
    const { workloads, warnings } = rig.do('hold', { ...ALL, ...filter });
    assert.deepEqual(workloads, ['POST', 'REPORT']);
    assert.deepEqual(warnings, ['1 of 3 left out, as hold does not apply: LOAD_EU (running).']);
  });

  it('changes only those that are named, or none', () => {
    rig.refuses('rerun', { ...ALL, names: ['LOAD', 'LAOD'] }, /no workload of t named "LAOD"/);
    rig.refuses('hold', { ...ALL, names: ['POST', 'LAOD'], always: true }, /no workload of t named "LAOD"/);
    rig.refuses('hold', { ...ALL, names: ['PRELOAD', 'LOAD'] }, /none of them: PRELOAD \(ok\), LOAD \(failed\)/);
    rig.refuses('hold', { ...ALL, find: 'nothing' }, /with "nothing" in its name/);
    assert.deepEqual(rig.do('rerun', { ...ALL, names: ['load', 'POST'] }).workloads, ['LOAD']);
    assert.deepEqual(rig.do('hold', { ...ALL, names: ['REPORT'], always: true }).workloads, ['REPORT']);
  });
});
