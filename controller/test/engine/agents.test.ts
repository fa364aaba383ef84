import assert from 'node:assert/strict';
import { ABILITIES } from '@estafet/protocol/abilities';
import { tablesFor } from '../../src/engine/agent-tables.ts';
import { unanswered } from '../../src/engine/directives.ts';
import { attentionOf } from '../../src/views/attention.ts';
import { Rig } from './rig.ts';

const PAIR =
  'workloads: [{ name: A, steps: [{ name: a, run: x }, { name: b, run: x }] }, { name: B, run: x, after: A.a }]';
const pending = (rig) => unanswered(rig.state, 'local').map(({ type }) => type);

describe('an agent that cannot work', () => {
  it('raises one alert for each spell, whatever its causes', async () => {
    const rig = await Rig.started(PAIR);
    for (const cause of ['No room.', 'No room.', 'No spool.', undefined, undefined, 'No room.']) {
      rig.send({ type: 'hindrance', system: 'local', cause });
    }
    assert.deepEqual(rig.alerts, ['blocked local', 'blocked local']);
    assert.deepEqual(
      rig.messages.slice(-3).map(({ id }) => id),
      ['EST305E', 'EST306I', 'EST305E'],
    );
  });
});

describe('an agent of an earlier release', () => {
  const BASH = '#!/bin/bash -e\n[[ -s input ]]';
  const tableOf = (workloads, rules = []) => JSON.stringify({ workloads, rules });
  const attention = (rig) => attentionOf(rig.state, rig.now).map(({ text }) => text);

  it('gets all but the work that it would run wrongly, which says so and starts after an upgrade', async () => {
    const rig = await Rig.started(
      tableOf([
        { name: 'BASH', run: BASH },
        { name: 'LONG', shell: 'bash', run: `: ${'x'.repeat(200_000)}` },
        { name: 'SH', run: '#!/bin/sh\ntrue' },
      ]),
    );
    const statuses = () => rig.report().workloads.map(({ status }) => status);
    assert.deepEqual(statuses(), ['waiting', 'waiting', 'running']);
    assert.match(rig.report().workloads[0].reason, /agent of local is too old to honour a first line of #!/);
    assert.match(attention(rig).join(), /BASH waits for an upgrade.*LONG waits for an upgrade/);
    rig.crash();
    assert.deepEqual(statuses(), ['waiting', 'waiting', 'running']);
    rig.login('local', { abilities: ABILITIES });
    assert.deepEqual([statuses(), attention(rig)], [['running', 'running', 'running'], []]);
  });

  it('is passed over in a pool', async () => {
    const rig = await Rig.started(tableOf([{ name: 'A', system: ['local', 'two'], run: BASH }]));
    rig.login('two', { abilities: ABILITIES, slots: 1 });
    assert.equal(rig.report().workloads[0].system, 'two');
  });

  it("keeps a rule's job waiting too", async () => {
    const rule = { name: 'R', on: { job: 'A' }, do: [{ system: 'local', run: BASH }] };
    const rig = await Rig.started(tableOf([{ name: 'A' }], [rule]));
    assert.deepEqual(pending(rig), []);
    assert.match(attention(rig).join(), /1 job outside any cycle.*too old/);
    rig.login('local', { abilities: ABILITIES });
    assert.equal(pending(rig).length, 1);
  });
});

describe('an agent that is away', () => {
  it('loses no run, however long, and raises one alert', async () => {
    const rig = await Rig.started(PAIR);
    rig.begin('A');
    rig.send({ type: 'logout', system: 'local' });
    rig.pass('3d');
    rig.crash();
    rig.pass('1d');
    rig.shows('active: A running, B waiting');
    assert.deepEqual([rig.started, rig.alerts], [['A'], ['agent-lost local']]);
  });

  it("is not blamed for the controller's own absence", async () => {
    const rig = await Rig.started(PAIR);
    rig.crash('journal', 3_600_000);
    rig.pass('1h');
    assert.deepEqual(rig.alerts, []);
  });

  it('gets a cancel when it is back, even for a run that was given up', async () => {
    const rig = await Rig.started(PAIR);
    rig.begin('A');
    rig.send({ type: 'logout', system: 'local' });
    rig.refuses('complete', { workload: 'A', cc: 0 }, /--force/);
    rig.do('cancel', { workload: 'A', force: true });
    rig.shows('stuck: A unknown, B waiting');
    rig.login('local', { knownRuns: [rig.lastOrder('A').runId] });
    assert.deepEqual(pending(rig), ['cancel']);
    rig.end('A', 'S222');
    assert.deepEqual([rig.workload('A').abend, pending(rig)], ['S222', []]);
  });

  for (const [verb, fields] of [
    ['rerun', 'A'],
    ['complete', { workload: 'A', cc: 0 }],
    ['refresh', {}],
  ]) {
    it(`still gets that cancel, ahead of any order, after a ${verb} and a crash`, async () => {
      const rig = await Rig.started(PAIR);
      const givenUp = rig.lastOrder('A');
      rig.begin(givenUp);
      rig.send({ type: 'logout', system: 'local' });
      rig.do('cancel', { workload: 'A', force: true });
      rig.do(verb, fields);
      rig.pass('5m');
      rig.crash('snapshot');
      rig.login('local', { knownRuns: [givenUp.runId] });
      assert.deepEqual(unanswered(rig.state, 'local')[0], { type: 'cancel', runId: givenUp.runId });
      rig.end(givenUp, 'S222');
      assert.ok(!pending(rig).includes('cancel'));
    });
  }

  it('is no longer told to cancel a run that it has reported lost, or whose data is gone', async () => {
    for (const identity of ['spool', 'another spool']) {
      const rig = await Rig.started(PAIR);
      const { runId } = rig.lastOrder('A');
      rig.begin('A');
      rig.send({ type: 'logout', system: 'local' });
      rig.do('cancel', { workload: 'A', force: true });
      rig.login('local', { identity, knownRuns: [runId] });
      if (identity === 'spool') rig.hear('local', { type: 'job-lost', runId, reason: 'The host was restarted.' });
      assert.deepEqual([rig.workload('A').status, pending(rig)], ['unknown', []]);
    }
  });
});

describe('an agent that comes back', () => {
  it('is sent an order that it never saw', async () => {
    const rig = await Rig.started(PAIR);
    rig.login('local');
    assert.deepEqual([rig.workload('A').status, pending(rig)], ['running', ['execute']]);
  });

  it('without its data makes its runs unknown, started or not', async () => {
    const rig = await Rig.started(PAIR);
    rig.login('local', { identity: 'wiped' });
    rig.shows('stuck: A unknown, B waiting');
    assert.deepEqual(pending(rig), []);
  });

  it('without a run that it had started makes that unknown', async () => {
    const rig = await Rig.started(PAIR);
    rig.begin('A');
    rig.login('local');
    rig.shows('stuck: A unknown, B waiting');
  });
});

describe('a restored controller', () => {
  it('starts nothing until told, and sends a remembered run only to the agent that had it', async () => {
    const rig = await Rig.with('workloads: [{ name: A, run: x, system: [one, two] }]', ['one', 'two']);
    rig.send({ type: 'led', site: 'new', timezone: 'UTC', restored: 'last week' });
    rig.login('one', { slots: 99 });
    rig.login('two', { acknowledgedSeq: 50, knownRuns: ['site/t.2026-12-21.1/a/1'] });
    rig.do('start');
    assert.match(rig.workload('A').reason, /restored from a backup of last week/);
    rig.do('switchSubmission', { on: true });
    assert.deepEqual([rig.lastOrder('A').system, rig.lastOrder('A').runId], ['two', 'site/t.2026-12-21.1/a/1']);
  });

  async function restored(table: string, systems: string[]) {
    const rig = await Rig.with(table, systems);
    rig.send({ type: 'led', site: 'new', timezone: 'UTC', restored: 'last week' });
    rig.do('start');
    return rig;
  }
  const [POOL, RUN] = ['workloads: [{ name: A, run: x, system: [one, two] }]', 'site/t.2026-12-21.1/a/1'];
  const places = (rig) => rig.orders.map(({ system }) => system);

  for (const [what, act, expected] of [
    ['had run it', (rig) => rig.login('two', { acknowledgedSeq: 50, knownRuns: [RUN] }), 'two'],
    ['had begun it unacknowledged', (rig) => rig.login('two', { knownRuns: [RUN] }), 'two'],
    ['had not run it', (rig) => rig.login('two'), 'one'],
    ['is drained', (rig) => rig.do('routeSystem', { system: 'two', drained: true }), 'one'],
    ['is removed', (rig) => rig.do('removeAgent', { system: 'two' }), 'one'],
  ] as const) {
    it(`holds a pool's job for a member that is not back, until that ${what}`, async () => {
      const rig = await restored(POOL, ['one', 'two']);
      rig.crash('snapshot');
      rig.login('one', { slots: 99 });
      assert.match(rig.do('switchSubmission', { on: true }).warnings[0], /since the store lost its past: two/);
      assert.deepEqual(places(rig), []);
      act(rig);
      assert.deepEqual(places(rig), [expected]);
    });
  }

  for (const [what, command, input] of [
    ['removed', 'removeAgent', { system: 'two' }],
    ['drained', 'routeSystem', { system: 'two', drained: true }],
    ['redirected', 'routeSystem', { system: 'two', drained: true, alternate: 'one' }],
  ] as const) {
    async function waiting() {
      const rig = await Rig.with(POOL, ['one', 'two']);
      rig.do(command, input);
      rig.send({ type: 'led', site: 'new', timezone: 'UTC', restored: 'last week' });
      rig.crash('snapshot');
      rig.login('one');
      rig.do('start');
      assert.match(rig.do('switchSubmission', { on: true }).warnings[0], /since the store lost its past: two/);
      assert.match(rig.workload('A').reason, /two.* may have run there/);
      return rig;
    }

    it(`waits for a system that the backup has as ${what}, which may have been undone since`, async () => {
      const rig = await waiting();
      if (what === 'removed') rig.do('addAgent', { system: 'two', secretHash: 'x' });
      rig.login('two', { acknowledgedSeq: 50, knownRuns: [RUN] });
      if (what !== 'removed') rig.do('routeSystem', { system: 'two', drained: false });
      assert.deepEqual(places(rig), ['two']);
    });

    it(`goes on without a system that is ${what} again, or as it advises`, async () => {
      const [again, advised] = [await waiting(), await waiting()];
      again.do(command, input);
      const { action } = advised.why('A').causes[0].remedies.at(-1);
      advised.do(action.operation, action.input);
      assert.deepEqual([places(again), places(advised)], [['one'], ['one']]);
    });
  }

  it('waits for a system that only a table loaded again names, and for none that is new afterwards', async () => {
    const rig = await restored(POOL, ['one', 'two']);
    await rig.load('workloads: [{ name: B, run: x, system: [one, three] }]', 'lost');
    rig.do('addAgent', { system: 'four', secretHash: 'x' });
    rig.login('one');
    assert.match(rig.do('switchSubmission', { on: true }).warnings[0], /its past: two, three, four\./);
    await rig.load('workloads: [{ name: C, run: x, system: [one, five] }]', 'fresh');
    rig.do('addAgent', { system: 'five', secretHash: 'x' });
    for (const table of ['lost', 'fresh']) rig.do('start', { table });
    assert.deepEqual(
      rig.orders.map(({ runId }) => runId),
      ['site/fresh.2026-12-21.1/c/1'],
    );
  });

  it('keeps the steps of a run that was cancelled while its agent was away', async () => {
    const rig = await Rig.started(PAIR);
    const { steps } = rig.begin('A');
    rig.do('cancel', 'A');
    rig.send({ type: 'led', site: 'new', timezone: 'UTC', restored: 'last week' });
    rig.login('local', { knownRuns: [RUN] });
    const sent = [];
    const hear = rig.hear.bind(rig);
    rig.hear = (system, ...events) => (sent.push(...events), hear(system, ...events));
    rig.end('A', 0, 'S222');
    // The agent repeats the run's events from their beginning.
    hear('local', { type: 'job-started', runId: RUN, steps, from: 1 }, ...sent);
    assert.deepEqual(
      rig.workload('A').steps.map(({ cc, abend }) => abend ?? cc),
      [0, 'S222'],
    );
  });

  it('names the dates that agents remember and it has no cycle for', async () => {
    const rig = await restored(POOL, ['one', 'two']);
    rig.login('one', { acknowledgedSeq: 50, knownRuns: [RUN, RUN.replace('12-21', '12-20'), 'site/errand/x/1'] });
    assert.match(rig.do('switchSubmission', { on: true }).warnings[0], /^t ran for 2026-12-20 in the time/);
  });

  it('finds a run on the system to which it had been redirected', async () => {
    const rig = await restored('workloads: [{ name: A, run: x, system: one }]', ['one', 'spare']);
    rig.login('one');
    rig.login('spare', { acknowledgedSeq: 50, knownRuns: [RUN] });
    rig.crash('snapshot');
    rig.do('switchSubmission', { on: true });
    assert.deepEqual(places(rig), ['spare']);
  });

  it('gives the runs of timed rules, and of a table before a retry, the ids that they had', async () => {
    async function night(lateMs: number) {
      const rig = await Rig.with(`
        workloads: [{ name: A, run: x, recover: { before: mend } }]
        rules: [{ name: r, on: { at: "21:00" }, do: [{ run: x }, { run: y }, { start: timed }] }]`);
      for (const name of ['mend', 'timed']) await rig.load(`workloads: [{ name: ${name}, run: x }]`, name);
      rig.do('start');
      rig.crash('journal', 10 * 3_600_000 + lateMs);
      rig.end('A', 8);
      return rig.orders.map(({ runId }) => runId);
    }
    const first = await night(0);
    assert.deepEqual([new Set(first).size, await night(60_000)], [5, first]);
  });

  it("does not believe a job's end until its steps have been repeated", async () => {
    const rig = await Rig.started(PAIR);
    const { runId } = rig.lastOrder('A');
    rig.login('local', { acknowledgedSeq: 50, knownRuns: [runId] });
    rig.hear('local', { type: 'job-ended', runId, cc: 0, abend: null, failed: false });
    rig.shows('active: A running, B waiting');
    rig.end('A');
    rig.do('switchSubmission', { on: true });
    rig.shows('active: A ok, B running');
  });
});

describe("an agent's tables", () => {
  it('hold only what concerns its system', async () => {
    const rig = await Rig.with(`workloads:
      - { name: A, system: east, run: x }
      - { name: B, after: [A, { message: ANYWHERE }, { file: in/*, system: west }, { condition: C }] }`);
    const [east, west] = ['EAST', 'west'].map((system) => tablesFor(rig.state, system));
    assert.deepEqual(
      [east.listeners.map(({ kind }) => kind), east.awaitedEnds.map(({ job }) => job)],
      [['message'], ['A']],
    );
    assert.deepEqual([west.listeners.map(({ kind }) => kind), west.awaitedEnds], [['message', 'file'], []]);
  });
});
