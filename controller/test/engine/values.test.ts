import assert from 'node:assert/strict';
import { ABILITIES } from '@estafet/protocol/abilities';
import { mailOf } from '../../src/deliveries/contents.ts';
import { tablesFor } from '../../src/engine/agent-tables.ts';
import { unanswered } from '../../src/engine/directives.ts';
import { workloadDetail } from '../../src/views/detail.ts';
import { stateSeen } from '../../src/views/visible-state.ts';
import { Rig } from './rig.ts';

async function loaded(text: string) {
  const rig = await Rig.with(text);
  rig.login('local', { abilities: ABILITIES });
  return rig;
}

async function started(text: string) {
  const rig = await loaded(text);
  rig.do('start');
  return rig;
}

/** Ends a job of one step. */
function set(rig: Rig, job: string, values: Record<string, string>, cc = 0) {
  rig.step(job, cc, values);
  rig.end(job);
}

const given = (rig: Rig, job = 'USE') => rig.lastOrder(job).env.N;

const PAIR = `
workloads:
  - { name: COUNT, run: x }
  - { name: USE, run: x, after: COUNT, env: { N: { value: count.ROWS } } }`;

describe('values', () => {
  it('reach a successor as they are, and show in the report and on both pages', async () => {
    const rig = await started(PAIR);
    const ROWS = '{{ date }} $(x) &arg';
    set(rig, 'COUNT', { ROWS });
    assert.equal(given(rig), ROWS);
    assert.deepEqual(rig.workload('COUNT').values, { ROWS });
    const [count, use] = rig.cycle().works.map((work) => workloadDetail(rig.state, work, rig.now).runs[0]);
    assert.deepEqual([count.values, use.given], [{ ROWS }, { N: ROWS }]);
  });

  it('are committed with their step, and go only to the step that asks', async () => {
    const rig = await started(`
workloads:
  - { name: COUNT, steps: [{ name: a, run: x }, { name: b, run: x }] }
  - { name: USE, after: COUNT.a, steps: [{ name: a, run: x }, { name: b, run: x, env: { N: { value: COUNT.ROWS } } }] }`);
    rig.step('COUNT', 0, { ROWS: '7' });
    const { env, body } = rig.lastOrder('USE');
    assert.deepEqual([env, body.steps.map((step) => step.env)], [{}, [undefined, { N: '7' }]]);
  });

  it('are replaced by a rerun, from its first step on', async () => {
    const rig = await started('workloads: [{ name: J, steps: [{ name: a, run: x }, { name: b, run: x }] }]');
    rig.step('J', 0, { A: '1', BOTH: 'a' });
    rig.step('J', 8, { B: '1', BOTH: 'b' });
    rig.end('J');
    assert.deepEqual(rig.workload('J').values, { A: '1', B: '1', BOTH: 'b' });
    rig.do('rerun', { workload: 'J', fromStep: 'b' });
    set(rig, 'J', { C: '2' });
    assert.deepEqual(rig.workload('J').values, { A: '1', BOTH: 'a', C: '2' });
    rig.do('rerun', 'J');
    rig.end('J');
    assert.deepEqual(rig.workload('J').values, {});
  });

  for (const from of ['journal', 'snapshot'] as const) {
    it(`stay in an order that is sent again from the ${from}, though their job has been rerun`, async () => {
      const rig = await started(PAIR);
      set(rig, 'COUNT', { ROWS: '1' });
      rig.do('rerun', 'COUNT');
      set(rig, 'COUNT', { ROWS: '2' });
      rig.crash(from);
      const { state } = rig;
      assert.equal(unanswered(state, 'local').find(({ order }) => order?.workload === 'USE').order.env.N, '1');
      rig.end('USE');
      rig.do('rerun', 'USE');
      assert.equal(given(rig), '2');
    });
  }

  it('are waited for while a job further back is being rerun', async () => {
    const rig = await started(`
workloads:
  - { name: COUNT, run: x }
  - { name: MIDDLE, run: x, after: COUNT }
  - { name: USE, run: x, after: MIDDLE, env: { N: { value: COUNT.ROWS } } }`);
    set(rig, 'COUNT', { ROWS: '1' });
    rig.do('rerun', 'COUNT');
    rig.end('MIDDLE');
    assert.match(rig.workload('USE').reason, /waits for the value COUNT.ROWS, until COUNT is done/);
    assert.match(rig.why('USE').causes[1].text, /COUNT has been running/);
    set(rig, 'COUNT', { ROWS: '2' });
    assert.equal(given(rig), '2');
  });
});

describe('a value that is missing', () => {
  it('fails the job by name before any agent hears of it, and a rerun gets it', async () => {
    const rig = await started(PAIR);
    set(rig, 'COUNT', { ROW: '1' });
    assert.deepEqual([rig.started, rig.alerts.includes('failed USE')], [['COUNT'], true]);
    assert.match(rig.workload('USE').reason, /S013.*COUNT\.ROWS, for N, has no default.*Did you mean "ROW"/);
    assert.equal(rig.why('USE').causes[0].remedies[0].command, 'estafet restart t COUNT');
    assert.deepEqual(rig.dryRun('rerun', { workload: 'USE' }).consequences, []);
    rig.crash();
    rig.login('local', { abilities: ABILITIES });
    rig.do('restart', 'COUNT');
    set(rig, 'COUNT', { ROWS: '' });
    assert.equal(given(rig), '');
  });

  it('takes its default, which may be empty or a date, also if its job was bypassed', async () => {
    const rig = await started(`
workloads:
  - { name: COUNT, run: x, flag: bypass }
  - name: USE
    run: x
    after: COUNT
    env: { N: { value: COUNT.constructor, default: '' }, DAY: { value: COUNT.DAY, default: '{{ date -1d }}' } }`);
    assert.deepEqual(rig.lastOrder('USE').env, { N: '', DAY: '2026-12-20' });
  });
});

describe('a value of the previous cycle', () => {
  const MARK = `
overlap: allow
workloads: [{ name: USE, run: x, env: { N: { value: USE.MARK, match: previous, default: none } } }]`;
  const night = (rig: Rig, day: number) => rig.do('start', { date: `2026-12-${day}` });

  it('is the default at first, and is then read from memory or from the store', async () => {
    const rig = await loaded(MARK);
    night(rig, 17);
    assert.equal(given(rig), 'none');
    set(rig, 'USE', { MARK: '17' });
    night(rig, 18);
    assert.equal(given(rig), '17');
    set(rig, 'USE', { MARK: '18' });
    rig.pass('2h');
    assert.equal(rig.state.cycles.size, 0);
    night(rig, 19);
    assert.equal(given(rig), '18');
    rig.crash('snapshot');
  });

  it('is waited for while that job may still succeed, and never taken from a failure', async () => {
    const rig = await loaded(MARK);
    night(rig, 17);
    set(rig, 'USE', { MARK: '17' });
    night(rig, 18);
    set(rig, 'USE', { MARK: '18' }, 8);
    night(rig, 19);
    rig.shows('active: USE waiting', { date: '2026-12-19' });
    assert.match(rig.why('USE', { date: '2026-12-19' }).causes[0].text, /USE of t 2026-12-18 failed/);
    rig.do('refresh', { date: '2026-12-18' });
    assert.deepEqual([rig.lastOrder('USE').date, given(rig)], ['2026-12-19', '17']);
  });

  it('passes over a date on which the job did not run', async () => {
    const rig = await loaded(MARK.replace('run: x', 'run: x, when: { days: [mon, fri] }'));
    night(rig, 18);
    set(rig, 'USE', { MARK: 'friday' });
    night(rig, 19);
    rig.pass('2h');
    night(rig, 21);
    assert.equal(given(rig), 'friday');
  });

  it('passes over a failure that an operator has declared ok, if it set none', async () => {
    const rig = await loaded(MARK);
    night(rig, 17);
    set(rig, 'USE', { MARK: '17' });
    night(rig, 18);
    rig.end('USE', 8);
    rig.do('complete', { workload: 'USE', cc: 0 });
    rig.pass('2h');
    night(rig, 19);
    assert.deepEqual([rig.lastOrder('USE').date, given(rig)], ['2026-12-19', '17']);
  });

  it('waits for a person if it may be in history that has been purged', async () => {
    const rig = await loaded(MARK.replace('run: x', 'run: x, when: { days: [mon] }'));
    night(rig, 14);
    set(rig, 'USE', { MARK: '14' });
    night(rig, 15);
    rig.pass('2h');
    rig.send({ type: 'purge', before: rig.now });
    night(rig, 21);
    rig.shows('stuck: USE waiting');
    assert.match(rig.why('USE').causes[0].text, /history of t up to 2026-12-14 is no longer kept/);
    rig.do('force', 'USE');
    assert.deepEqual([rig.lastOrder('USE').date, given(rig)], ['2026-12-21', 'none']);
  });

  it('is not replaced by its default when the record has been lost', async () => {
    const rig = await loaded(MARK);
    night(rig, 17);
    set(rig, 'USE', { MARK: '17' });
    rig.pass('2h');
    rig.archives.clear();
    night(rig, 18);
    assert.match(rig.workload('USE').reason, /the record of t 2026-12-17 is no longer kept/);
  });
});

describe('a value of another table', () => {
  const READER = `
workloads:
  - { name: USE, run: x, after: { job: COUNT, table: other }, env: { N: { value: COUNT.ROWS, table: other, default: '0' } } }`;
  let rig: Rig;
  beforeEach(async () => {
    rig = await loaded(READER);
    await rig.load('workloads: [{ name: COUNT, run: x }]', 'other');
    rig.do('start', { table: 'other' });
    set(rig, 'COUNT', { ROWS: '7' });
  });

  it('is that of the same date, also after its cycle has left memory', () => {
    rig.do('start', { table: 'other', date: '2026-12-22' });
    set(rig, 'COUNT', { ROWS: '8' });
    rig.pass('2h');
    rig.do('start');
    assert.equal(given(rig), '7');
  });

  it('is warned of when that table is deleted, and no trigger is made up', async () => {
    await rig.load(
      'workloads: [{ name: USE, run: x, env: { N: { value: COUNT.ROWS, table: other, match: latest } } }]',
    );
    assert.deepEqual(rig.do('deleteTable', { table: 'other' }).warnings, [
      't reads values of other, and will find only those in its history.',
    ]);
  });

  it('is kept from a table whose loader may not see it, and from a viewer who may not', () => {
    rig.do('start');
    const seen = stateSeen(rig.state, (table) => table === 't');
    assert.deepEqual(workloadDetail(seen, rig.cycle().works[0], rig.now).runs[0].given, {});
    rig.end('USE');
    rig.state.tables.get('t').record.reach = [];
    rig.do('rerun', 'USE');
    assert.match(rig.workload('USE').reason, /whoever loaded t has no rights to other/);
  });
});

describe("values in a rule's action", () => {
  it('are put into a mail as text, and one that is not set does not stop it', async () => {
    const rig = await started(`
workloads: [{ name: COUNT, run: x }]
rules:
  - { name: r, on: { alert: failed }, do: { mail: a@example.com, body: '&value(ROWS), &value(COUNT.ROWS), &value(NO)' } }`);
    set(rig, 'COUNT', { ROWS: '&text $&' }, 8);
    rig.crash('snapshot');
    assert.equal(mailOf([...rig.state.deliveries.values()][0]).body, '&text $&, &text $&, (not set)');
  });
});

describe('the text of a message trigger', () => {
  const TABLE = `
workloads:
  - { name: SAY, run: x }
  - { name: USE, run: x, after: [SAY, { message: BATCH, job: SAY }] }`;

  function say(rig: Rig, text: string) {
    const { runId } = rig.begin('SAY').order;
    const keys = tablesFor(rig.state, 'local').listeners.map(({ key }) => key);
    rig.hear('local', { type: 'message', keys, text, source: 'output', job: 'SAY', runId });
  }

  async function afterOneRound() {
    const rig = await started(TABLE);
    say(rig, 'BATCH 1');
    say(rig, 'BATCH late');
    rig.end('SAY');
    assert.equal(rig.lastOrder('USE').env.ESTAFET_ARG, '1');
    rig.end('USE');
    return rig;
  }

  it('is waited for anew after a restart of the job that wrote it', async () => {
    const rig = await afterOneRound();
    rig.do('restart', 'SAY');
    rig.end('SAY');
    assert.equal(rig.workload('USE').status, 'waiting');
    say(rig, 'BATCH 2');
    assert.equal(rig.lastOrder('USE').env.ESTAFET_ARG, '2');
  });

  it("is replaced by the first line of that job's rerun", async () => {
    const rig = await afterOneRound();
    rig.do('rerun', 'SAY');
    say(rig, 'BATCH 2');
    say(rig, 'BATCH late');
    rig.end('SAY');
    rig.crash();
    rig.do('rerun', 'USE');
    assert.equal(rig.lastOrder('USE').env.ESTAFET_ARG, '2');
  });

  it('stays if only the job that heard it is restarted', async () => {
    const rig = await afterOneRound();
    rig.do('restart', 'USE');
    assert.deepEqual([rig.lastOrder('USE').run, rig.lastOrder('USE').env.ESTAFET_ARG], [2, '1']);
  });
});

describe("a member's order", () => {
  it('names as data its values, and what a start has freely given', async () => {
    const rig = await loaded(`
variables:
  FREE: { settable: true }
  CHECKED: { settable: true, pattern: '.+' }
  UNTOUCHED: { settable: true, default: 'A(0)' }
workloads:
  - { name: USE, member: USE, env: { N: { value: USE.ROWS, match: previous, default: '0' } } }`);
    rig.do('start', { values: { FREE: 'a,b', CHECKED: 'A(0)' } });
    assert.deepEqual(rig.lastOrder('USE').dataNames, ['N', 'FREE']);
  });
});

describe('an agent of release 1.0.0', () => {
  it('is given no job that sets values, scans or lists its codes, but may read a value', async () => {
    const rig = await Rig.started(`
workloads:
  - { name: COUNT, member: COUNT }
  - { name: SET, run: 'echo A=1 >> $ESTAFET_VALUES' }
  - { name: SCAN, steps: [{ name: a, run: x, scan: { pattern: x, cc: 8 } }] }
  - { name: LIST, run: x, ok: [0, 12] }
  - { name: JCL, member: JCL, env: { N: { value: COUNT.ROWS, match: previous, default: '0' } } }
  - { name: USE, run: x, env: { N: { value: COUNT.ROWS, match: previous, default: '0' } } }`);
    assert.deepEqual(rig.started, ['USE']);
    assert.deepEqual(
      rig.report().workloads.flatMap(({ reason }) => /too old to (\w+)/.exec(reason)?.[1] ?? []),
      ['pass', 'pass', 'scan', 'take', 'keep'],
    );
    rig.login('local', { abilities: ABILITIES });
    assert.equal(rig.started.length, 6);
  });
});

describe('a list of ok codes', () => {
  it("judges an operator's result too", async () => {
    const rig = await started(`
workloads:
  - { name: A, run: x, ok: [0, 12], after: { condition: GO } }
  - { name: B, run: x, ok: [0, 12], after: { condition: GO } }`);
    rig.do('complete', { workload: 'A', cc: 12 });
    rig.do('complete', { workload: 'B', cc: 4 });
    rig.shows('stuck: A ok, B failed');
  });
});

describe('a job that fails for a missing value, and whose exception halts the cycle', () => {
  it('stops the jobs that stood in the queue with it', async () => {
    const rig = await started(`workloads:
  - { name: A, run: x }
  - { name: B, run: x, after: A, priority: 9, env: { N: { value: A.TOTAL } }, exception: { cc: abend, do: halt } }
  - { name: C, run: x, after: A }`);
    rig.end('A');
    rig.shows('halted: A ok, B failed, C waiting');
    rig.do('resume');
    assert.deepEqual(rig.started, ['A', 'C']);
  });
});
