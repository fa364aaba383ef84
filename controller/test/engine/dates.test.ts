import assert from 'node:assert/strict';
import { tablesFor } from '../../src/engine/agent-tables.ts';
import { Rig } from './rig.ts';

const DATED = `
overlap: allow
workloads: [{ name: A, run: x, after: { file: 'in/{{ date | YYYYMMDD }}.csv', system: local } }]`;
const PLAIN = 'workloads: [{ name: A, run: x, after: { file: in/*, system: local } }]';
const [FIRST, SECOND] = [{ date: '2026-12-20' }, { date: '2026-12-21' }];

const listeners = (rig) => tablesFor(rig.state, 'local').listeners;
const arrive = (rig, path, version = 'v1') => {
  const { key } = listeners(rig).find(({ glob }) => glob === path || glob === 'in/*');
  rig.hear('local', { type: 'file', key, path, version });
};
const filesRun = (rig) => rig.orders.map(({ date, env }) => `${date} ${env.ESTAFET_FILE}`);

describe('a date in a file trigger', () => {
  it('is watched for each cycle in memory, and meets only its own', async () => {
    const rig = await Rig.with(DATED);
    assert.deepEqual(listeners(rig), []);
    rig.do('start', FIRST);
    rig.do('start', SECOND);
    rig.crash('snapshot');
    arrive(rig, 'in/20261221.csv');
    assert.deepEqual(filesRun(rig), ['2026-12-21 in/20261221.csv']);
    assert.equal(rig.workload('A', FIRST).reason, 'It waits until file "in/20261220.csv" on local is complete.');
    rig.end('A');
    rig.pass('2m');
    assert.deepEqual(
      listeners(rig).map(({ glob }) => glob),
      ['in/20261220.csv'],
    );
  });

  it('is not met by what was there when the date last ran, until the agent has seen it again', async () => {
    const rig = await Rig.started(DATED);
    arrive(rig, 'in/20261221.csv');
    rig.end('A');
    rig.pass('2m');
    rig.do('start', { again: true });
    rig.shows('active: A waiting');
    arrive(rig, 'in/20261221.csv');
    rig.shows('active: A running');
  });

  it('leaves a file that no job ran for to the next cycle of its date', async () => {
    const rig = await Rig.started(DATED);
    rig.do('hold', 'A');
    arrive(rig, 'in/20261221.csv');
    rig.do('refresh');
    rig.do('start');
    rig.shows('active: A running');
  });
});

describe('a date template', () => {
  it('is filled in in files, console lines, wto and mail, but not in the text of an event', async () => {
    const rig = await Rig.started(`
workloads:
  - { name: A, steps: [{ name: s, run: x, inputs: ['{{ date -1d }}'], outputs: ['{{.Name}}{{ date | YY }}'] }] }
  - { name: B, command: 'wto DAY {{ date | DD }}' }
rules:
  - name: r
    on: { message: GO }
    do: [{ wto: 'On {{ date }}: &arg' }, { mail: a@example.com, subject: '{{ date | MM }}', body: '{{ monthEnd }}' }]`);
    const [{ inputs, outputs }] = rig.lastOrder('A').body.steps;
    assert.deepEqual([inputs, outputs], [['2026-12-20'], ['{{.Name}}26']]);
    rig.do('wto', { text: 'GO {{ date }}' });
    assert.ok(rig.messages.some(({ text }) => text === 'On 2026-12-21: {{ date }}'));
    const [line, mail] = rig.state.deliveries.values();
    assert.equal(line.line, 'wto DAY 21');
    assert.match(JSON.stringify(mail), /"subject":"12","body":"2026-12-31"/);
  });
});

describe('start --again', () => {
  async function twoNights() {
    const rig = await Rig.with(PLAIN);
    for (const [night, path] of [
      [FIRST, 'in/a'],
      [SECOND, 'in/b'],
    ]) {
      rig.do('start', { ...night, values: { REGION: path } });
      arrive(rig, path);
      rig.end('A');
    }
    rig.pass('2m');
    return rig;
  }

  it("gives a date the file and the values that it had, and no other date's", async () => {
    const rig = await twoNights();
    arrive(rig, 'in/c');
    rig.do('start', { ...FIRST, again: true });
    assert.equal(filesRun(rig).at(-1), '2026-12-20 in/a');
    assert.equal(rig.lastOrder('A').env.REGION, 'in/a');
    rig.crash();
  });

  it('is what it takes: after a refresh the file stays used, and the wait says so', async () => {
    const rig = await twoNights();
    rig.do('refresh');
    rig.do('start');
    assert.match(rig.workload('A').reason, /another cycle has used in\/a, in\/b/);
    rig.do('start', { again: true });
    assert.equal(filesRun(rig).at(-1), '2026-12-21 in/b');
  });

  it('need not be given required values anew, and drops those that are no longer settable', async () => {
    const tableWith = (mode) =>
      `variables: { BATCH: { settable: true }, MODE: ${mode} }\nworkloads: [{ name: A, run: x }]`;
    const rig = await Rig.with(tableWith('{ settable: true }'));
    rig.do('start', { values: { BATCH: '7', MODE: 'quick' } });
    rig.end('A');
    await rig.load(tableWith('{ default: full }'));
    rig.do('start', { again: true });
    assert.deepEqual(rig.lastOrder('A').env, { BATCH: '7', MODE: 'full' });
  });

  it('does not free a file for the next date if it is called off', async () => {
    const rig = await twoNights();
    rig.do('switchSubmission', { on: false });
    rig.do('start', { again: true });
    rig.do('refresh');
    rig.do('switchSubmission', { on: true });
    rig.do('start', { date: '2026-12-22' });
    rig.shows('active: A waiting');
  });

  it('takes the place of an unfinished cycle, ahead of the starts that wait', async () => {
    const rig = await Rig.with('workloads: [{ name: A, run: x }]');
    rig.do('start', FIRST);
    rig.end('A', 8);
    rig.do('start', SECOND);
    assert.equal(rig.do('start', { again: true }).summary, 't is started again for 2026-12-20.');
    rig.end('A');
    assert.deepEqual(
      rig.orders.map(({ date }) => date),
      ['2026-12-20', '2026-12-20', '2026-12-21'],
    );
  });

  it('is refused for a date that has not run, and where the start would be', async () => {
    const rig = await Rig.with('overlap: skip\nworkloads: [{ name: A, run: x }]');
    rig.refuses('start', { again: true }, /has not been started. Leave out --again/);
    rig.do('start', FIRST);
    rig.end('A');
    rig.refuses('start', { ...SECOND, again: true }, /has not been started for 2026-12-21/);
    rig.do('start', SECOND);
    rig.refuses('start', { ...FIRST, again: true }, /2026-12-21 is not complete/);
  });
});
