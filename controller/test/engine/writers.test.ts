import assert from 'node:assert/strict';
import { tablesFor } from '../../src/engine/agent-tables.ts';
import { readTable } from '../../src/table/read.ts';
import { Rig } from './rig.ts';

const LOAD = '{ name: LOAD, run: x }';
const OWN = `
workloads:
  - ${LOAD}
  - { name: MINE, after: { pattern: DONE, job: LOAD } }
  - { name: THEIRS, after: { pattern: DONE, job: LOAD, table: other } }
rules:
  - { name: mine, on: { pattern: DONE, job: LOAD }, suppress: true, do: { wto: heard } }
  - { name: theirs, on: { pattern: DONE, table: other }, do: { wto: heard } }`;

/** As an agent reports it: with the key of every listener that the job's name and the text match. */
function print(rig: Rig, table: string, { namesRun = true } = {}): void {
  const { runId } = rig.orders.findLast((order) => order.table === table);
  const keys = tablesFor(rig.state, 'local').listeners.map(({ key }) => key);
  rig.hear('local', { type: 'message', keys, text: 'DONE', source: 'output', job: 'LOAD', ...(namesRun && { runId }) });
}

const fired = (rig: Rig): string[] => rig.facts.flatMap((fact) => (fact.type === 'rule-fired' ? fact.rule : []));

describe("a line of a job whose name another table's job has", () => {
  let rig: Rig;
  beforeEach(async () => {
    rig = await Rig.with(OWN);
    await rig.load(`workloads: [${LOAD}]`, 'other');
    await rig.load('rules: [{ name: anyone, on: { pattern: DONE, job: LOAD }, do: { wto: heard } }]', 'watch');
    rig.do('start');
  });

  it('counts for the triggers and rules that mean its own table, or none', () => {
    rig.do('start', { table: 'other' });
    print(rig, 'other');
    rig.shows('active: LOAD running, MINE waiting, THEIRS ok');
    assert.deepEqual(fired(rig).sort(), ['anyone', 'theirs']);
    assert.equal(rig.messages.find(({ text }) => text === 'DONE').suppressed, undefined);
    rig.crash('snapshot');
    print(rig, 't');
    rig.shows('active: LOAD running, MINE ok, THEIRS ok');
    assert.deepEqual(fired(rig).slice(2).sort(), ['anyone', 'mine']);
  });

  it('is told apart after its cycle has left memory', () => {
    rig.do('start', { table: 'other' });
    rig.end('LOAD');
    rig.pass('2h');
    print(rig, 'other');
    rig.shows('active: LOAD running, MINE waiting, THEIRS ok');
  });

  it('is told apart by what runs there, if the agent names no run', () => {
    rig.end('LOAD');
    rig.do('start', { table: 'other' });
    print(rig, 'other', { namesRun: false });
    rig.shows('active: LOAD ok, MINE waiting, THEIRS ok');
    rig.end('LOAD');
    rig.do('rerun', 'LOAD');
    print(rig, 't', { namesRun: false });
    rig.shows('active: LOAD running, MINE ok, THEIRS ok');
  });

  it('is not one that an operator writes', () => {
    rig.do('wto', { text: 'DONE' });
    assert.deepEqual(fired(rig), []);
  });

  it('is like its files, for which the agent is told the table', async () => {
    await rig.load(`workloads: [${LOAD}, { name: B, after: { file: in/*, system: local, job: LOAD } }]`, 'files');
    assert.equal(tablesFor(rig.state, 'local').listeners.find(({ kind }) => kind === 'file').table, 'files');
  });

  it('cannot be asked of a log', async () => {
    const text = 'rules: [{ name: r, on: { message: A, log: a.log, table: other }, suppress: true }]';
    const { findings } = await readTable({ file: 't.yaml', text }, { timezone: 'UTC', today: '2026-12-21' });
    assert.match(findings[0].message, /belong to no table/);
  });
});
