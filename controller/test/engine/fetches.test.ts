import assert from 'node:assert/strict';
import { ABILITIES } from '@estafet/protocol/abilities';
import { sourceOf } from '../../src/engine/flow/fetches.ts';
import { Rig } from './rig.ts';

const EXTRACT = `
  - name: EXTRACT
    system: [a, c]
    steps: [{ name: one, run: x, outputs: ['{{ date }}.csv'] }, { name: two, run: x, outputs: [rest] }]`;
const use = (after: string, more = '') => `
  - { name: USE, system: b, run: x, after: ${after}, fetch: { job: EXTRACT, file: '{{ date }}.csv', to: 'in/{{ date | DD }}'${more} } }`;
const STORES = `
  - { name: 'LOAD_{{ S }}', each: { S: [a, c] }, system: '{{ S }}', run: x, outputs: [sum] }
  - { name: TOTAL, system: b, run: x, after: [{ any: [LOAD_a, LOAD_c] }, { condition: GO }], fetch: { job: 'LOAD_*', file: sum, to: '&job' } }`;

async function started(workloads: string, able = ['a', 'b', 'c']) {
  const rig = await Rig.with(`workloads:${workloads}`, ['a', 'b', 'c']);
  for (const system of able) rig.login(system, { abilities: ABILITIES });
  rig.do('start');
  return rig;
}

const asked = (rig: Rig, system = 'b', fetch = 0) =>
  sourceOf(rig.state, system, { kind: 'fetch', runId: rig.lastOrder('USE').runId, fetch, source: 0 });
const stepsAsked = (rig: Rig) => asked(rig).subject.steps.map(({ runId, number }) => `${runId.at(-1)}.${number}`);
const go = (rig: Rig) => rig.do('setCondition', { name: 'GO', date: '2026-12-21' });
const fetchesOf = (rig: Rig, name: string) =>
  rig.lastOrder(name).fetches.map(({ systems, isOptional }) => `${systems}${isOptional ? '?' : ''}`);

describe('a run that fetches', () => {
  it('is given the steps that had ended when it was ordered, with the dates filled in, through a crash too', async () => {
    const rig = await started(EXTRACT + use('EXTRACT.one'));
    assert.deepEqual(rig.lastOrder('EXTRACT').offers, ['2026-12-21.csv']);
    rig.step('EXTRACT');
    const fetch = { job: 'EXTRACT', file: '2026-12-21.csv', to: 'in/21', isOptional: false, systems: ['a'] };
    assert.deepEqual(rig.lastOrder('USE').fetches, [fetch]);
    rig.end('EXTRACT');
    rig.crash('snapshot');
    assert.deepEqual([asked(rig).system, stepsAsked(rig)], ['a', ['1.1']]);
  });

  it('lets no other agent ask, nor its own for anything else or once it has started', async () => {
    const rig = await started(EXTRACT + use('EXTRACT'));
    rig.end('EXTRACT');
    assert.throws(() => asked(rig, 'c'), { kind: 'forbidden' });
    assert.throws(() => asked(rig, 'b', 1), { kind: 'forbidden' });
    rig.begin('USE');
    assert.throws(() => asked(rig), { kind: 'forbidden' });
  });

  it('takes each step from the run in which it last ran', async () => {
    const rig = await started(EXTRACT + use('EXTRACT'));
    rig.end('EXTRACT', 0, 8);
    rig.do('rerun', { workload: 'EXTRACT', fromStep: 'two' });
    rig.end('EXTRACT');
    assert.deepEqual(stepsAsked(rig), ['1.1', '2.2']);
  });

  it("takes a failed step's files only where the table or an operator accepts the failure", async () => {
    const planned = await started(EXTRACT + use('{ job: EXTRACT, cc: failed }'));
    planned.end('EXTRACT', 8);
    assert.deepEqual(stepsAsked(planned), ['1.1']);
    const [forced, completed] = [await started(EXTRACT + use('EXTRACT')), await started(EXTRACT + use('EXTRACT'))];
    for (const rig of [forced, completed]) rig.end('EXTRACT', 8);
    forced.do('force', 'USE');
    completed.do('complete', { workload: 'EXTRACT', cc: 0 });
    assert.deepEqual([fetchesOf(forced, 'USE'), stepsAsked(completed)], [[''], ['1.1']]);
  });

  it('leaves out the jobs of a pattern that it has not waited for', async () => {
    const rig = await started(STORES);
    rig.end('LOAD_c');
    rig.step('LOAD_a');
    go(rig);
    assert.deepEqual(fetchesOf(rig, 'TOTAL'), ['?', 'c']);
  });

  it('leaves out a job that has failed, though another workload handles that failure', async () => {
    const rig = await started(`${STORES}\n  - { name: MEND, after: { job: LOAD_a, cc: failed } }`);
    rig.end('LOAD_c');
    rig.end('LOAD_a', 8);
    go(rig);
    assert.deepEqual([rig.workload('MEND').status, fetchesOf(rig, 'TOTAL')], ['ok', ['?', 'c']]);
  });

  it('waits without a slot while the source is away, says so, and starts when it is back', async () => {
    const rig = await started(EXTRACT + use('[EXTRACT, { condition: GO }]'));
    rig.end('EXTRACT');
    rig.send({ type: 'logout', system: 'a' });
    go(rig);
    rig.shows('active: EXTRACT ok, USE waiting');
    const [cause] = rig.why('USE').causes;
    assert.match(cause.text, /USE is to fetch files from EXTRACT, but the agent of a has been away/);
    assert.deepEqual([cause.needsPerson, cause.remedies.length], [true, 1]);
    rig.crash();
    rig.login('b', { abilities: ABILITIES });
    rig.shows('active: EXTRACT ok, USE waiting');
    rig.login('a', { abilities: ABILITIES });
    rig.shows('active: EXTRACT ok, USE running');
  });

  it('can be forced to do without a store that is away', async () => {
    const rig = await started(STORES);
    for (const job of ['LOAD_a', 'LOAD_c']) rig.end(job);
    rig.send({ type: 'logout', system: 'a' });
    go(rig);
    assert.match(rig.why('TOTAL').causes[0].remedies.at(-1)!.command, /force t TOTAL/);
    rig.do('force', 'TOTAL');
    assert.deepEqual(fetchesOf(rig, 'TOTAL'), ['?', 'c']);
  });

  it('shows its progress without journalling it, and raises one alert for a full disk', async () => {
    const rig = await started(EXTRACT + use('EXTRACT'));
    rig.end('EXTRACT');
    const tell = (more = {}) => {
      const progress = {
        runId: rig.lastOrder('USE').runId,
        fetch: 0,
        doneBytes: 2 ** 28,
        totalBytes: 2 ** 30,
        ...more,
      };
      rig.send({ type: 'fetch-progress', system: 'b', progress: { needsPerson: false, ...progress } });
    };
    const entries = rig.journal.length;
    tell();
    assert.equal(
      rig.why('USE').causes[0].text,
      'USE is fetching 2026-12-21.csv from EXTRACT on a, and has 256 MiB of 1 GiB (25%).',
    );
    assert.equal(rig.journal.length, entries);
    for (let count = 0; count < 2; count++) tell({ wait: 'the disk is full', needsPerson: true });
    assert.deepEqual([rig.alerts, rig.why('USE').causes[0].needsPerson], [['blocked USE'], true]);
    rig.begin('USE');
    assert.equal(rig.workload('USE').fetching, null);
  });

  it('advises a restart of the source when its file is refused, until that has run again', async () => {
    const rig = await started(EXTRACT + use('EXTRACT'));
    rig.end('EXTRACT');
    const reason = 'It cannot fetch 2026-12-21.csv from EXTRACT: it has changed since step one ended.';
    rig.hear('b', {
      type: 'job-ended',
      runId: rig.lastOrder('USE').runId,
      cc: null,
      abend: 'S013',
      failed: true,
      reason,
    });
    assert.equal(rig.why('USE').causes[0].remedies[0].command, 'estafet restart t EXTRACT');
    rig.do('rerun', 'EXTRACT');
    rig.end('EXTRACT');
    assert.equal(rig.why('USE').causes[0].remedies[0].command, 'estafet rerun t USE');
  });

  it('ends when its time ran out in a past that the store has lost', async () => {
    const rig = await started(EXTRACT + use('EXTRACT'));
    rig.end('EXTRACT');
    const { runId } = rig.lastOrder('USE');
    rig.login('b', { abilities: ABILITIES, acknowledgedSeq: 1, knownRuns: [runId] });
    const end = { type: 'job-ended', runId, cc: null, abend: 'S322', failed: true };
    rig.hear('b', end);
    assert.equal(rig.workload('USE').status, 'running');
    rig.hear('b', { ...end, isUnstarted: true });
    assert.equal(rig.workload('USE').status, 'failed');
  });

  it('waits at either end for an agent that is newer than release 1.0.0', async () => {
    const rig = await started(EXTRACT + use('EXTRACT'), []);
    assert.match(rig.workload('EXTRACT').reason, /too old to hand its files to another job/);
    rig.login('c', { abilities: ABILITIES });
    rig.end('EXTRACT');
    assert.match(rig.workload('USE').reason, /agent of b is too old to fetch files/);
  });
});
