import assert from 'node:assert/strict';
import { advise } from '../../src/planning/advise.ts';
import { simulate } from '../../src/planning/simulate.ts';
import { definitionOf, MONDAY_NOON } from '../engine/rig.ts';

async function subjectOf(text, more = {}) {
  const table = await definitionOf(text);
  return { table, calendar: table.calendar, learned: [], ...more };
}

async function play(text, whatIf = {}, more = {}) {
  const report = await simulate(await subjectOf(text, more), whatIf, MONDAY_NOON);
  const ends = report.workloads.map(({ name, status, endedAt }) =>
    `${name} ${status} ${endedAt?.slice(11, 16) ?? ''}`.trim(),
  );
  return { ...report, story: `${report.status}: ${ends.join(', ')}` };
}

const NIGHT = `
  schedule: [{ at: "21:00" }]
  deadline: "06:00"
  workloads:
    - { name: EXTRACT, system: core, duration: 4h, steps: [{ name: a, run: x }, { name: b, run: x }], recover: { cc: 12, delay: 10m, from: failed } }
    - { name: POST, system: ledger, run: x, duration: 5h, after: EXTRACT.a }`;

describe('simulate', () => {
  it("plays a quorum, a cut-off and a store that never sends, with each date's own file names", async () => {
    const stores = `
      schedule: ['21:00']
      workloads:
        - name: 'L{{ N }}'
          each: { N: 1..3 }
          after: { file: '{{ N }}_{{ date | MMDD }}', system: local }
          when: { time: { to: '03:00+1' }, expired: skip }
        - { name: TOTAL, after: { any: [{ atLeast: 2, of: 'L*' }, { at: '02:00+1' }] } }`;
    const storyWith = async (...event) => (await play(stores, { event })).story;
    assert.equal(await storyWith('1_1221@22:00'), 'complete: L1 ok 22:00, L2 skipped, L3 skipped, TOTAL ok 02:00');
    assert.match(await storyWith('1_1221@22:00', '3_1221@23:00'), /L2 skipped, L3 ok 23:00, TOTAL ok 23:00/);
    assert.match(await storyWith('all'), /L2 ok 21:00, L3 ok 21:00, TOTAL ok 21:00/);
    await assert.rejects(storyWith('1_1222'), /It waits for: file "1_1221"/);
  });

  it('starts as scheduled, and lets steps trigger', async () => {
    const { story, late } = await play(NIGHT);
    assert.deepEqual([story, late], ['complete: EXTRACT ok 01:00, POST ok 04:00', false]);
  });

  it('fails a job whose file would not be made', async () => {
    const text = `workloads:
      - { name: MAKE, run: x, outputs: [a] }
      - { name: USE, run: x, after: MAKE, fetch: { job: MAKE, file: a } }`;
    assert.equal((await play(text)).status, 'complete');
    const { workloads } = await play(text.replace('MAKE,', 'MAKE, flag: bypass,'));
    assert.match(workloads[1].reason, /S013.*cannot fetch a from MAKE: that job has not run/);
  });

  it('counts standing holds and bypasses, unless it is told not to', async () => {
    const standing = (flag) => ({ flags: [{ workload: 'POST', flag }] });
    const held = await play(NIGHT, {}, standing({ kind: 'hold' }));
    assert.equal(held.story, 'stuck: EXTRACT ok 01:00, POST held');
    assert.ok(held.notes.includes('The standing hold of POST counts.'));
    assert.equal(
      (await play(NIGHT, {}, standing({ kind: 'bypass' }))).story,
      'complete: EXTRACT ok 01:00, POST bypassed',
    );
    assert.equal((await play(NIGHT, { standingFlags: false }, standing({ kind: 'hold' }))).status, 'complete');
  });

  it('tells which workloads miss a deadline of their own', async () => {
    const { workloads, lateWorkloads } = await play(NIGHT.replace('name: POST,', 'name: POST, deadline: "03:00",'));
    assert.deepEqual(
      workloads.map(({ late, deadline }) => [late, deadline?.slice(11, 16)]),
      [
        [false, undefined],
        [true, '03:00'],
      ],
    );
    assert.equal(lateWorkloads, 1);
  });

  it('tells that a slow step costs the deadline, and warns before it', async () => {
    const { story, late, alerts } = await play(NIGHT, { slow: ['extract.a=150m'] });
    assert.deepEqual([story, late], ['complete: EXTRACT ok 03:30, POST ok 06:30', true]);
    assert.deepEqual(
      alerts.map(({ kind }) => kind),
      ['late', 'overdue'],
    );
  });

  it('counts only the steps that a retry runs, and keeps its place on the critical path', async () => {
    const table = `
      schedule: [{ at: "21:00" }]
      deadline: "06:00"
      workloads:
        - { name: FIRST, run: x, duration: 1h }
        - { name: LONG, after: FIRST, duration: 6h, steps: [{ name: a, run: x }, { name: b, run: x }, { name: c, run: x }, { name: d, run: x }], recover: { from: failed } }
        - { name: NEXT, after: LONG.c, run: x, duration: 100m }`;
    const { story, alerts, criticalPath } = await play(table, { fail: ['LONG.c=8,once'] });
    assert.equal(story, 'complete: FIRST ok 22:00, LONG ok 05:30, NEXT ok 05:40');
    assert.deepEqual([alerts, criticalPath], [[], ['FIRST', 'LONG', 'NEXT']]);
  });

  it('expects no end of a cycle whose host stays down', async () => {
    const { status, expectedEnd, notes } = await play(NIGHT, { down: ['ledger'] });
    assert.deepEqual([status, expectedEnd], ['active', null]);
    assert.match(notes.at(-1)!, /down comes back only if it is given a duration/);
  });

  it('plays a failure, with its retry', async () => {
    assert.equal((await play(NIGHT, { fail: ['EXTRACT.a=S0C4'] })).story, 'stuck: EXTRACT failed 23:00, POST waiting');
    assert.equal((await play(NIGHT, { fail: ['EXTRACT=12,once'] })).story, 'complete: EXTRACT ok 03:10, POST ok 04:00');
    assert.equal((await play(NIGHT, { fail: ['EXTRACT=12'] })).story, 'stuck: EXTRACT failed 03:10, POST ok 04:00');
  });

  it('retries only as an agent would, and takes a table that runs first to complete', async () => {
    const retried = (keys, recover) =>
      play(
        `workloads: [{ name: J, duration: 3h, recover: ${recover},
           steps: [{ name: a, run: x }, { name: b, run: x, ${keys} }, { name: c, run: x, restartable: false }] }]`,
        { fail: ['J.c=8,once'] },
      );
    assert.equal((await retried('', '{ from: failed }')).story, 'complete: J ok 05:00');
    const refused = await retried('once: true', '{ from: failed }');
    assert.deepEqual([refused.story, refused.workloads[0].abend], ['stuck: J failed 03:00', 'S013']);
    const { story, notes } = await retried('', '{ before: undo }');
    assert.deepEqual([story, /Table undo/.test(notes.at(-1))], ['complete: J ok 06:00', true]);
  });

  it('waits for a system that is down, for a while or for ever', async () => {
    assert.equal((await play(NIGHT, { down: ['ledger=3h'] })).story, 'complete: EXTRACT ok 01:00, POST ok 05:00');
    const { story, notes } = await play(NIGHT, { down: ['LEDGER'] });
    assert.deepEqual([story, /for ever/.test(notes.at(-1))], ['active: EXTRACT ok 01:00, POST waiting', true]);
  });

  it('prefers learned durations, down to the steps, and the slots that agents have', async () => {
    const steps = [
      { name: 'a', ms: 1 },
      { name: 'b', ms: 3 },
    ];
    const learned = [{ name: 'EXTRACT', expectedMs: 7_200_000, recent: [], steps }];
    assert.equal((await play(NIGHT, {}, { learned })).story, 'complete: EXTRACT ok 23:00, POST ok 02:30');
    const pair = 'workloads: [{ name: A, run: x }, { name: B, run: x }]';
    assert.equal((await play(pair, {}, { slots: new Map([['local', 1]]) })).story, 'complete: A ok 00:01, B ok 00:02');
  });

  it('holds jobs to their time limits and their `if`, and knows the steps of a member that triggers name', async () => {
    const { story, workloads } = await play(`workloads:
      - { name: A, duration: 1h, steps: [{ name: a, run: x, timeout: 10m }, { name: b, run: x }, { name: c, run: x, if: failed }] }
      - { name: M, member: M }
      - { name: B, after: [M.S1.GO, M.S1] }`);
    assert.equal(story, 'stuck: A failed 00:40, M ok 00:01, B ok 00:01');
    assert.deepEqual(
      workloads[0].steps.map(({ abend, status }) => abend ?? status),
      ['S322', 'not-run', 'ok'],
    );
  });

  it('brings outside events only when they are given', async () => {
    const table = `
      workloads:
        - { name: M, after: { message: "READY: NOW" } }
        - { name: F, after: { file: in/*.csv, system: edge } }
        - { name: T, after: { table: feed, job: LOAD, step: copy } }
        - { name: C, after: { condition: OPEN } }
      rules: [{ name: daily, on: { at: "12:00" }, do: [{ wto: noon }] }]`;
    assert.equal((await play(table)).story, 'active: M waiting, F waiting, T waiting, C waiting');
    assert.match((await play(table)).workloads[2].reason, /LOAD is waiting/);
    const event = ['READY: NOW@02:00', 'file:in/a.csv@+3h', 'job:feed/LOAD@04:00', 'open@05:00'];
    assert.equal((await play(table, { event })).story, 'complete: M ok 02:00, F ok 03:00, T ok 04:00, C ok 05:00');
    assert.equal((await play(table, { event: ['all@01:00'] })).status, 'complete');
    const stuckAtOnce = 'workloads: [{ name: C, after: { condition: OPEN } }]';
    assert.equal((await play(stuckAtOnce, { event: ['all'] })).story, 'complete: C ok 00:00');
  });

  for (const [whatIf, message] of [
    [{ fail: ['EXTRAKT=8'] }, /Did you mean "EXTRACT"/],
    [{ fail: ['EXTRACT.z=8'] }, /Its steps are a, b/],
    [{ fail: ['EXTRACT'] }, /Write --fail/],
    [{ fail: ['EXTRACT=bad'] }, /not a result/],
    [{ down: ['edge'] }, /Its systems are core, ledger/],
    [{ event: ['HELLO'] }, /waits for no outside event/],
  ]) {
    it(`refuses ${JSON.stringify(whatIf)}`, () => assert.rejects(play(NIGHT, whatIf), { kind: 'invalid', message }));
  }
});

describe('advise', () => {
  const EXTRACT = `
    - name: EXTRACT
      duration: 3h
      steps: [{ name: a, run: x, outputs: [a.dat] }, { name: b, run: x, outputs: [b.dat] }, { name: c, run: x, outputs: [c.dat] }]`;
  const reader = (name, input, after) => `
    - { name: ${name}, duration: 2h, steps: [{ name: s, run: x, inputs: [${input}] }]${after ? `, after: ${after}` : ''} }`;
  const adviceOn = async (...jobs) => advise(await subjectOf(`workloads:${jobs.join('')}`), undefined, MONDAY_NOON);
  const edits = ({ earlier }) => earlier.map(({ workload, to, savesMs }) => `${workload} ${to} ${savesMs / 60_000}`);

  it('moves a trigger to the step that writes the input, and says what each edit and all together save', async () => {
    const advice = await adviceOn(EXTRACT, reader('P', './a.dat', 'EXTRACT'), reader('Q', 'b.dat', 'EXTRACT'));
    assert.deepEqual(
      [edits(advice), advice.savesMs / 60_000, advice.races],
      [['P EXTRACT.a 0', 'Q EXTRACT.b 0'], 60, []],
    );
  });

  it('takes a fetch as evidence of what a job reads', async () => {
    const fetcher =
      '\n    - { name: P, duration: 2h, run: x, after: EXTRACT, fetch: { job: EXTRACT, file: a.dat, to: in/ } }';
    const advice = await adviceOn(EXTRACT, fetcher);
    assert.deepEqual([edits(advice), advice.races], [['P EXTRACT.a 120'], []]);
    assert.match(advice.earlier[0].why, /^P fetches a.dat/);
  });

  it("goes no earlier than the successor's own successors allow", async () => {
    const advice = await adviceOn(EXTRACT, reader('P', 'a.dat', 'EXTRACT'), reader('Q', 'b.dat', 'P'));
    assert.deepEqual(edits(advice), ['P EXTRACT.b 60']);
  });

  it('leaves a trigger alone where a later step declares nothing, or no file explains it', async () => {
    const advice = await adviceOn(
      EXTRACT.replace(', outputs: [c.dat]', ''),
      reader('P', 'a.dat', 'EXTRACT'),
      reader('Q', 'z', 'EXTRACT'),
    );
    assert.deepEqual(
      [edits(advice), advice.notes],
      [[], ['P might start earlier, but nothing says which files EXTRACT.c touch.']],
    );
  });

  it('finds a reader that waits for too early a step, for only one of two, or for nothing', async () => {
    const readers = [
      reader('P', 'b.dat', 'EXTRACT.a'),
      reader('Q', '"c.*"'),
      reader('R', 'a.dat', '{ any: [EXTRACT, Q] }'),
      reader('S', 'a.dat', 'P'),
    ];
    const { races } = await adviceOn(EXTRACT, ...readers);
    assert.deepEqual(
      races.map(({ reader, writer }) => `${reader} ${writer}`),
      ['R EXTRACT.a', 'P EXTRACT.b', 'Q EXTRACT.c'],
    );
  });
});
