import assert from 'node:assert/strict';
import { renderReport } from '../../src/verbs/report/text.ts';
import { PLAIN } from '../../src/verbs/text/style.ts';
import { reportOf } from '../../src/views/cycle.ts';
import { graphOf } from '../../src/views/graph.ts';
import { openCycleViews } from '../../src/views/site.ts';
import { workloadPageOf } from '../../src/views/workload-page.ts';
import { Rig } from './rig.ts';

const TABLE = `workloads:
  - { name: 'LOAD_{{ N }}', each: { N: 1..30 }, run: x }
  - { name: 'POST_{{ N }}', each: { N: 1..30 }, run: x, after: ['LOAD_{{ N }}', { condition: 'OPEN_{{ N }}' }] }
  - { name: LOAD_EXTRA, after: [POST_1, POST_2] }
`;

describe('a family', () => {
  let rig: Rig;
  const graph = (request) => graphOf(rig.state, rig.cycle(), rig.now, { limit: 10, fold: true, ...request });

  before(async () => {
    rig = await Rig.started(TABLE);
    for (const number of [1, 2, 3]) rig.begin(`LOAD_${number}`);
    rig.pass('1m');
    rig.end('LOAD_1', 0);
    rig.end('LOAD_2', 8);
  });

  it('is counted in the status', () => {
    assert.deepEqual(openCycleViews(rig.state, rig.now)[0].families[0], {
      name: 'LOAD_*',
      total: 30,
      counts: { ok: 1, failed: 1, running: 28 },
    });
  });

  it('is one row of a report, which still names what went wrong', () => {
    const report = reportOf(rig.state, rig.cycle(), rig.now);
    const [timeline] = renderReport(report, PLAIN).split('\n\n');
    assert.match(timeline, /\nlocal\n +LOAD_\* +failed .* 1 ok, 1 failed, 28 running$/);
    assert.match(renderReport(report, PLAIN), /Not ok\n +LOAD_2 /);
    assert.match(renderReport(report, PLAIN, { unfold: true }), /\n +LOAD_3 +running/);
  });

  it('is one row of a page and one node of a graph, unless it is unfolded', () => {
    const page = (request) =>
      workloadPageOf(rig.state, rig.cycle(), rig.now, { order: 'table', offset: 0, limit: 5, ...request });
    assert.deepEqual(
      [{}, { fold: true }, { fold: true, unfold: 'POST_*' }, { family: 'LOAD_*' }].map((each) => page(each).matching),
      [61, 3, 32, 30],
    );
    const [, post, extra] = graph({}).workloads;
    assert.deepEqual(
      post.triggers.map(([{ job, state }]) => [job, state]),
      [
        ['LOAD_*', 'open'],
        [null, 'open'],
      ],
    );
    assert.match(post.triggers[1][0].expected, /^0 of 30 met, such as .*OPEN_1/);
    assert.deepEqual(
      extra.triggers.flat().map(({ job }) => job),
      ['POST_*', 'POST_*'],
    );
    const around = graph({ focus: 'LOAD_7' });
    assert.deepEqual([around.unfolded, around.workloads.some(({ name }) => name === 'LOAD_7')], ['LOAD_*', true]);
    assert.equal(graph({ focus: 'LOAD_*', limit: 1 }).focus, 'LOAD_*');
  });

  it('can be changed as a whole, apart from workloads that only look like it', () => {
    assert.equal(rig.dryRun('hold', { workload: '*', family: 'POST_*', several: true }).workloads.length, 30);
    rig.refuses('hold', { workload: '*', family: 'LOAD_*', several: true }, /applies to none/);
  });
});
