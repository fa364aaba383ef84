import assert from 'node:assert/strict';
import { tablesFor } from '../../src/engine/agent-tables.ts';
import { readAddition } from '../../src/table/addition.ts';
import { entriesOfComingDates } from '../../src/views/changes.ts';
import { definitionOf, Rig } from './rig.ts';

const SYSTEMS = ['local', 'b'];
const CHAIN = `
env: { MODE: delta }
workloads:
  - { name: A, run: a }
  - { name: B, run: b, after: A }
  - { name: C, run: c, after: B }
`;
const NIGHTLY = `schedule: { at: '21:00', days: [mon, tue, wed] }\n${CHAIN}`;
const [TODAY, TOMORROW] = ['2026-12-21', '2026-12-22'];

function read(rig: Rig, text: string) {
  const head = rig.state.tables.get('t').plan.table;
  return readAddition({ source: { file: 'extra.yaml', text }, head, today: TODAY });
}

async function adding(rig: Rig, workloads: string, address = {}) {
  const { findings, ...reading } = await read(rig, `workloads: [${workloads}]`);
  assert.deepEqual(findings, []);
  return { ...reading, ...address };
}

const changesOf = (rig: Rig, name: string, address = {}) => rig.workload(name, address).changes.map(({ text }) => text);

function coming(rig: Rig) {
  return entriesOfComingDates(rig.state, rig.state.tables.get('t'), rig.now, () => true).map(
    ({ date, workload, text, problem }) => `${date} ${workload} ${text}${problem ? `: ${problem}` : ''}`,
  );
}

describe('alter', () => {
  it('moves a job in one cycle, says who did and why, and leaves the table alone', async () => {
    const rig = await Rig.started(`overlap: allow\n${CHAIN}`, SYSTEMS);
    rig.do('alter', { workload: 'b', systems: ['B'], priority: 9, reason: 'patching' });
    const [{ at, ...change }] = rig.workload('B').changes;
    assert.deepEqual(change, { key: 'system', text: 'system b', was: 'local', changedBy: 'ops', reason: 'patching' });
    assert.equal(Date.parse(at), rig.now);
    assert.equal(rig.why('C').chain[1].changes.length, 2);
    assert.deepEqual(
      tablesFor(rig.state, 'b').awaitedEnds.map(({ job }) => job),
      ['B'],
    );
    rig.crash('journal');
    rig.crash('snapshot');
    rig.end('A');
    assert.equal(rig.lastOrder('B').system, 'b');
    rig.do('start', { date: TOMORROW });
    assert.equal(rig.cycle().plan, rig.state.tables.get('t').plan);
  });

  it('takes a job out of the queue of a host that is away', async () => {
    const rig = await Rig.started('workloads: [{ name: A, system: gone, run: a }]', SYSTEMS);
    assert.deepEqual(
      rig.dryRun('alter', { workload: 'A', systems: ['b'] }).effects.map(({ to }) => to),
      ['running'],
    );
    rig.do('alter', { workload: 'A', systems: ['b'] });
    rig.login('gone');
    assert.deepEqual(
      rig.orders.map(({ system }) => system),
      ['b'],
    );
  });

  it('keeps its marks in the archive, and its definition for a rerun from there', async () => {
    const rig = await Rig.started(CHAIN, SYSTEMS);
    rig.do('alter', { workload: 'C', systems: ['b'] });
    rig.do('add', await adding(rig, '{ name: X, after: C }'));
    for (const job of ['A', 'B', 'C']) rig.end(job);
    rig.pass('2m');
    assert.equal(rig.state.cycles.size, 0);
    assert.deepEqual([changesOf(rig, 'C'), changesOf(rig, 'X'), rig.report().changed], [['system b'], ['added'], 2]);
    rig.do('rerun', 'C');
    assert.deepEqual([rig.lastOrder('C').run, rig.lastOrder('C').system], [2, 'b']);
    rig.crash('snapshot');
  });

  it('adds and lifts triggers, and has no change left once they are as the table says', async () => {
    const rig = await Rig.started(CHAIN);
    rig.do('hold', 'C');
    rig.do('alter', { workload: 'C', notAfter: ['B'], after: ['a.main'] });
    assert.deepEqual(changesOf(rig, 'C'), ['no longer after B', 'after A.main']);
    rig.do('alter', { workload: 'C', after: ['B'], notAfter: ['A.main'] });
    assert.deepEqual(changesOf(rig, 'C'), []);
    rig.do('undo', 'C');
    rig.do('alter', { workload: 'C', notAfter: ['B'] });
    rig.shows('active: A running, B waiting, C running');
  });

  it('takes one trigger out of a quorum', async () => {
    const rig = await Rig.started(
      "workloads: [{ name: L1, run: a }, { name: L2, run: a }, { name: L3, run: a }, { name: Z, after: ['L*'] }]",
    );
    rig.do('alter', { workload: 'Z', notAfter: ['L2'] });
    rig.end('L1');
    assert.equal(rig.workload('Z').status, 'waiting');
    rig.end('L3');
    rig.shows('active: L1 ok, L2 running, L3 ok, Z ok');
  });

  it('takes times for a window and a deadline', async () => {
    const rig = await Rig.started(CHAIN);
    rig.do('alter', { workload: 'B', after: ['13:00'], deadline: '30m' });
    rig.do('alter', { workload: 'C', notAfter: ['12:30'] });
    rig.end('A');
    rig.pass('59m');
    rig.shows('active: A ok, B waiting, C expired');
    assert.ok(rig.alerts.includes('overdue B'));
    rig.pass('1m');
    assert.equal(rig.workload('B').status, 'running');
  });

  it('warns of a time that has passed, and not of one that counts for the next day by itself', async () => {
    const rig = await Rig.started(CHAIN);
    rig.pass('2h');
    const warnings = (fields: object) => rig.dryRun('alter', { workload: 'C', ...fields }).warnings.join();
    for (const fields of [{ deadline: '13:00' }, { after: ['02:00'] }, { notAfter: ['02:00'] }])
      assert.match(warnings(fields), /has passed\. If the next day is meant, write \d\d:00\+1/);
    for (const fields of [{ deadline: '02:00' }, { after: ['23:00'], notAfter: ['02:00'] }])
      assert.equal(warnings(fields), '');
  });

  it('refuses what a load would, and what comes too late', async () => {
    const rig = await Rig.started(`${CHAIN}  - { name: M, after: C }
  - { name: R, run: r, after: B, env: { N: { value: B.N } } }`);
    const refuses = (workload, fields, message) => rig.refuses('alter', { workload, ...fields }, message);
    refuses('A', { priority: 1 }, /It has started, so it is too late/);
    refuses('B', { after: ['C'] }, /B waits for C, which waits for B/);
    refuses('B', { after: ['B'] }, /B waits for itself/);
    refuses('B', { after: ['Q'] }, /no workload of t named "Q"/);
    refuses('C', { after: ['A.nope'] }, /no such step/);
    refuses('C', { after: ['{ message: X }'] }, /neither a workload nor a time/);
    refuses('C', { notAfter: ['A'] }, /C does not wait for A. It waits until B ends ok/);
    refuses('R', { notAfter: ['B'] }, /B is not a predecessor/);
    refuses('M', { systems: ['local'] }, /M is a marker/);
    refuses('B', { systems: ['a b'] }, /cannot be the name of a system/);
    refuses('B', { deadline: '25:00' }, /not a time of day/);
    refuses('B', {}, /Say what to alter/);
    refuses('*', { priority: 1 }, /Confirm with --yes/);
    assert.match(rig.do('alter', { workload: 'B', systems: ['locl'] }).warnings[0], /no system "locl" yet.*"local"/);
  });

  it('finds a loop that changes to two tables close, and names no table that is not to be seen', async () => {
    const rig = await Rig.started(CHAIN);
    await rig.load('workloads: [{ name: SECRET, run: s }]', 'u');
    rig.do('alter', { table: 'u', workload: 'SECRET', date: TODAY, after: ['t/C'] });
    rig.refuses('alter', { workload: 'B', after: ['u/SECRET'] }, /SECRET of table u, which waits for C/);
    rig.refuses('alter', { workload: 'B', after: ['u/SECRE'], reach: ['t'] }, /way.\nThis does not fit .* see\.$/);
  });

  it('gives a value as data, and none that could choose what runs', async () => {
    const rig = await Rig.started(`workloads:
      - { name: A, run: a }
      - { name: B, after: A, env: { MODE: x, CMD: ./b, KEY: { secret: k } }, steps: [{ name: s, run: b, env: { MODE: y } }] }
      - { name: J, after: A, member: JOB }
      - { name: O, after: A, run: o, env: { RUN_OPTS: '' } }`);
    for (const name of ['PATH', 'LD_PRELOAD', 'RUN_OPTS', 'CMD', 'KEY'])
      rig.refuses('alter', { workload: 'B', values: { [name]: 'x' } }, new RegExp(`${name} cannot be given`));
    rig.refuses('alter', { workload: 'B', values: { NEW: 'x' }, strictSet: true }, /strictSet/);
    const MODE = '{{date}} $(id)';
    rig.do('alter', { workload: '?', several: true, values: { MODE } });
    rig.login('local', { abilities: ['data-symbols'], knownRuns: [rig.lastOrder('A').runId] });
    rig.end('A');
    const { env, body } = rig.lastOrder('B');
    assert.deepEqual([env.MODE, body.steps[0].env, rig.lastOrder('J').dataNames], [MODE, {}, ['MODE']]);
  });

  it('holds a value against the variables that the table declares', async () => {
    const variables = 'variables: { N: { default: "1", settable: true, pattern: "[0-9]+" }, F: { default: x } }';
    const rig = await Rig.started(variables + CHAIN);
    rig.refuses('alter', { workload: 'B', values: { N: 'x' } }, /must match/);
    rig.refuses('alter', { workload: 'B', values: { F: 'y' } }, /only variables that are "settable"/);
  });

  it('lets a job that kept a resource use it again', async () => {
    const rig = await Rig.started(
      'workloads: [{ name: A, run: a, needs: { L: { units: exclusive, keepOnError: true } } }]',
    );
    rig.end('A', 8);
    rig.refuses('alter', { workload: 'A', priority: 9 }, /first: estafet hold t A, and then: estafet rerun t A/);
    rig.do('routeSystem', { system: 'local', drained: true });
    rig.do('rerun', 'A');
    rig.do('alter', { workload: 'A', priority: 9 });
    rig.do('routeSystem', { system: 'local', drained: false });
    assert.equal(rig.lastOrder('A').run, 2);
  });
});

describe('add', () => {
  it('adds workloads that wait for the cycle and for each other, and has agents listen for them', async () => {
    const rig = await Rig.started(CHAIN, SYSTEMS);
    const workloads = `{ name: Z, after: 'X*' },
      { name: 'X{{ N }}', each: { N: [1, 2] }, system: b, run: x, after: [a, { command: GO }] }`;
    rig.do('add', await adding(rig, workloads));
    rig.do('alter', { workload: 'B', after: ['Z'] });
    assert.deepEqual(
      tablesFor(rig.state, 'b').listeners.map(({ text }) => text),
      ['GO'],
    );
    rig.crash('snapshot');
    rig.end('A');
    rig.do('issue', { text: 'GO' });
    rig.end('X1');
    rig.end('X2');
    rig.shows('active: A ok, B running, C waiting, Z ok, X1 ok, X2 ok');
  });

  it('takes a complete cycle up again', async () => {
    const rig = await Rig.started('workloads: [{ name: A }]');
    rig.pass('2m');
    assert.match(rig.do('add', await adding(rig, '{ name: X, run: x, after: A }')).warnings[0], /was complete/);
    rig.shows('active: A ok, X running');
  });

  it('refuses what a load would, with the place', async () => {
    const rig = await Rig.started(
      CHAIN.replace('run: a', 'run: a, outputs: f').replace('run: b', 'run: b, outputs: g'),
    );
    const refuses = async (workloads, message) => rig.refuses('add', await adding(rig, workloads), message);
    await refuses('{ name: b }', /has B already/);
    await refuses('{ name: X, after: Q }', /extra.yaml:1:21 +X waits for "Q"/);
    await refuses('{ name: X, after: Y }, { name: Y, after: X }', /None of them can ever start/);
    await refuses('{ name: X, when: { days: [sun] } }', /X is not due on 2026-12-21/);
    await refuses('{ name: X, run: x, after: A, fetch: { job: A, file: f, to: f } }', /cannot fetch from A/);
    rig.do('add', await adding(rig, '{ name: X, run: x, after: B, fetch: { job: B, file: g, to: g } }'));
    assert.deepEqual(rig.cycle().works[1].workload.offers, ['g']);
    assert.equal(rig.state.tables.get('t').plan.table.workloads[1].offers, undefined);
  });

  it('reads a bare list as it would under "workloads", with the places of its mistakes', async () => {
    const read = (text: string) =>
      readAddition({ source: { file: 'x.yaml', text }, head: { name: 't', timezone: 'UTC', env: {} }, today: TODAY });
    const list = '- name: X\n  run: x\n- name: Y\n  after: X\n';
    const [bare, keyed] = [await read(list), await read(`workloads:\n${list}`)];
    assert.deepEqual([bare.workloads.length, bare.workloads], [2, keyed.workloads]);
    const { findings } = await read(`${list}  priority: high\n`);
    assert.deepEqual(
      findings.map(({ line, column }) => [line, column]),
      [[5, 13]],
    );
  });

  it("reads one workload alone, fills in the table's variables, and takes nothing but workloads", async () => {
    const rig = await Rig.started(`variables: { HOST: { default: b } }${CHAIN}`);
    const { workloads } = await read(rig, "name: X\nrun: x\nsystem: '{{ HOST }}'");
    assert.deepEqual(workloads[0].systems, ['b']);
    const causeOf = async (text) => (await read(rig, text)).findings.find(({ severity }) => severity === 'error');
    assert.match((await causeOf('rules: []\nworkloads: [{ name: X }]')).message, /Only workloads can be added/);
    assert.match((await causeOf('workloads: []')).message, /adds no workload/);
    assert.deepEqual((await causeOf('workloads:\n  - name: X\n    rnu: x')).line, 3);
  });
});

describe('undo of a change', () => {
  it('lifts the flag first, then the alterations, and then takes out what was added', async () => {
    const rig = await Rig.started(CHAIN, SYSTEMS);
    rig.do('add', await adding(rig, '{ name: X, run: x, after: A }'));
    rig.do('alter', { workload: 'X', systems: ['b'] });
    rig.do('alter', { workload: 'C', after: ['X'] });
    rig.do('hold', 'X');
    assert.match(rig.do('undo', 'X').warnings[0], /This stays: X \(system b\)/);
    rig.refuses('undo', { workload: '*', several: true }, /no flag to lift/);
    rig.do('undo', 'X');
    assert.deepEqual(changesOf(rig, 'X'), ['added']);
    rig.refuses('undo', 'X', /C waits for "X"/);
    rig.do('undo', { workload: '*', changes: true, several: true });
    rig.shows('active: A running, B waiting, C waiting');
    assert.equal(rig.cycle().plan, rig.state.tables.get('t').plan);
  });

  it('comes too late once the job has started', async () => {
    const rig = await Rig.started(CHAIN);
    rig.do('alter', { workload: 'B', priority: 1 });
    rig.end('A');
    rig.refuses('undo', 'B', /too late to take that back/);
  });
});

describe('table apply with changes', () => {
  it('keeps them', async () => {
    const rig = await Rig.started(CHAIN, SYSTEMS);
    rig.do('alter', { workload: 'B', systems: ['b'] });
    rig.do('add', await adding(rig, '{ name: X, run: x }'));
    await rig.load(CHAIN.replace('run: b', 'run: newer'));
    rig.do('applyTable');
    rig.crash('journal');
    rig.end('A');
    assert.deepEqual([rig.lastOrder('B').system, rig.lastOrder('B').body.steps[0].run], ['b', 'newer']);
    rig.shows('active: A ok, B running, C waiting, X running');
  });

  it('is refused where one no longer fits, and reports those that the version makes needless', async () => {
    const rig = await Rig.started(`${CHAIN}  - { name: D, run: d, after: A }\n  - { name: E, run: e, after: A }`);
    rig.do('alter', { workload: 'B', after: ['D'] });
    rig.do('alter', { workload: 'E', priority: 1 });
    rig.do('add', await adding(rig, '{ name: X, run: x, after: A }'));
    const { warnings } = await rig.load(`${CHAIN}  - { name: D, after: C }\n  - { name: X, run: y, after: A }`);
    assert.match(warnings[0], /does not fit a change to t 2026-12-21: B \(after D\)/);
    rig.refuses('applyTable', {}, /B waits for D.*estafet undo t B --changes/);
    rig.do('undo', 'B');
    assert.deepEqual(rig.do('applyTable').warnings, [
      'Version 2 has X itself, which replaces the one that was added.',
      'This is dropped: E (priority 1). t has no workload named E.',
    ]);
  });
});

describe('a coming date', () => {
  it('gives its cycle the changes and flags, and no other date', async () => {
    const rig = await Rig.with(NIGHTLY, SYSTEMS);
    const date = TOMORROW;
    rig.do('alter', { workload: 'A', date, systems: ['b'] });
    rig.do('bypass', { workload: 'B', date, cc: 0 });
    rig.do('add', await adding(rig, '{ name: X, run: x }', { date }));
    rig.do('hold', { workload: 'X', date });
    rig.crash('snapshot');
    rig.pass('9h');
    for (const job of ['A', 'B', 'C']) rig.end(job);
    assert.equal(rig.lastOrder('A').system, 'local');
    rig.pass('24h');
    rig.crash('journal');
    assert.equal(rig.lastOrder('A').system, 'b');
    rig.end('A');
    rig.shows('active: A ok, B bypassed, C running, X held');
    assert.deepEqual(coming(rig), []);
    assert.deepEqual(changesOf(rig, 'X'), ['added', 'held']);
    rig.do('undo', 'X');
    assert.deepEqual(changesOf(rig, 'X'), ['added']);
  });

  it('is refused where the table or the workload does not run, or the date is past', async () => {
    const rig = await Rig.with(`${NIGHTLY}  - { name: W, when: { days: [wed] } }`);
    for (const verb of ['hold', 'bypass', 'delete', 'alter']) {
      const refuses = (workload, date, message) => rig.refuses(verb, { workload, date, priority: 1 }, message);
      refuses('C', '2026-12-24', /t does not run on 2026-12-24: its schedule has no start then/);
      refuses('C', '2026-12-16', /2026-12-16 is past/);
      refuses('W', TOMORROW, /W is not due on 2026-12-22/);
      refuses('Q', TOMORROW, /no workload of t named "Q"/);
    }
    rig.refuses('delete', { workload: 'A', date: TOMORROW }, /leaves B with no trigger/);
  });

  it('counts for a start by hand of a table with no schedule, also after a refresh', async () => {
    const rig = await Rig.with(CHAIN);
    rig.do('hold', { workload: 'A', date: TOMORROW });
    rig.do('start', { date: TOMORROW });
    rig.do('refresh');
    rig.do('delete', { workload: 'C', date: TOMORROW });
    rig.do('start', { date: TOMORROW });
    rig.shows('stuck: A held, B waiting, C deleted');
    rig.do('undo', 'A');
    rig.end('A');
    rig.do('start', { date: TOMORROW, again: true });
    rig.shows('active: A running, B waiting, C deleted');
  });

  it('counts for a start that waits, even once its date is past', async () => {
    const rig = await Rig.with(NIGHTLY);
    rig.pass('58h');
    rig.do('hold', { workload: 'A', date: TOMORROW });
    rig.do('refresh', { date: TODAY });
    rig.shows('stuck: A held, B waiting, C waiting', { date: TOMORROW });
  });

  it('counts for a past date that a backfill is still to run', async () => {
    const rig = await Rig.with(NIGHTLY);
    rig.do('startBackfill', { from: '2026-12-14', to: '2026-12-15' });
    rig.do('bypass', { workload: 'A', date: '2026-12-15' });
    for (const job of ['A', 'B', 'C']) rig.end(job);
    rig.shows('active: A bypassed, B running, C waiting', { date: '2026-12-15' });
  });

  it('counts for each of many starts, of which those still to come can be changed', async () => {
    const rig = await Rig.with("schedule: { at: '13:00', every: 1h, until: '16:00' }\nworkloads: [{ name: A }]");
    const date = TODAY;
    assert.match(rig.do('bypass', { workload: 'A', date }).warnings[0], /4 starts to come/);
    rig.pass('2h');
    rig.shows('complete: A bypassed');
    assert.match(rig.do('undo', 'A').warnings[0], /later starts of 2026-12-21 still have that.*--coming/);
    rig.do('undo', { workload: 'A', date, coming: true });
    rig.pass('1h');
    rig.shows('complete: A ok');
    rig.do('delete', { workload: 'A', date, coming: true });
    rig.pass('1h');
    rig.shows('complete: A deleted');
    rig.refuses('hold', { workload: 'A', date, coming: true }, /no further start is planned/);
  });

  it('lifts a standing flag for that date alone, and takes back step by step', async () => {
    const rig = await Rig.with('overlap: allow\nworkloads: [{ name: A, flag: hold }]');
    const address = { workload: 'A', date: TOMORROW };
    rig.do('bypass', address);
    assert.match(rig.do('undo', address).warnings[0], /Every cycle flags A \(hold\)/);
    rig.do('undo', address);
    assert.deepEqual(coming(rig), ['2026-12-22 A not flagged']);
    rig.do('undo', address);
    assert.deepEqual(coming(rig), []);
    rig.do('undo', address);
    rig.do('start', { date: TOMORROW });
    rig.shows('complete: A ok');
    rig.do('start');
    rig.shows('stuck: A held');
  });

  it('is told of by a load that breaks it, and counts again after a rollback', async () => {
    const rig = await Rig.with(NIGHTLY);
    rig.do('hold', { workload: 'C', date: TOMORROW });
    rig.do('alter', { workload: 'B', date: TOMORROW, priority: 9 });
    const tables = [{ definition: await definitionOf(NIGHTLY.replace(/.*name: C.*\n/, '')), digest: 'new' }];
    const warning = /t has a change for 2026-12-22 that will have no effect: C \(held\). t has no workload named C/;
    assert.match(rig.dryRun('loadTables', { tables }).warnings.join(), warning);
    assert.match(rig.do('loadTables', { tables }).warnings.join(), warning);
    assert.deepEqual(coming(rig), ['2026-12-22 C held: t has no workload named C.', '2026-12-22 B priority 9']);
    assert.deepEqual((await rig.load(NIGHTLY)).warnings, []);
    assert.deepEqual(coming(rig), ['2026-12-22 C held', '2026-12-22 B priority 9']);
    assert.match((await rig.load(NIGHTLY.replace('tue, ', ''))).warnings.join(), /t does not run on 2026-12-22/);
    rig.do('loadTables', { tables });
    rig.do('start', { date: TOMORROW });
    assert.deepEqual(changesOf(rig, 'B'), ['priority 9']);
    assert.match(rig.messages.findLast(({ id }) => id === 'EST121W').text, /runs without .*C \(held\)/);
  });

  it('is held against the version that its date has', async () => {
    const rig = await Rig.with(NIGHTLY);
    for (const date of [TODAY, TOMORROW]) rig.do('hold', { workload: 'C', date });
    const tables = [{ definition: await definitionOf(NIGHTLY.replace('name: C', 'name: D')), digest: 'new' }];
    const { warnings } = rig.do('loadTables', { tables, from: TOMORROW });
    assert.equal(warnings.filter((text) => text.includes('no effect')).length, 1);
    rig.do('alter', { workload: 'D', date: TOMORROW, priority: 9 });
    rig.refuses('alter', { workload: 'D', date: TODAY, priority: 9 }, /no workload of t named "D"/);
    rig.crash('snapshot');
    rig.do('start', { date: TOMORROW });
    assert.deepEqual(changesOf(rig, 'D'), ['priority 9']);
  });

  it('can be rid of a change whose workload is gone, and is told of when its table is deleted', async () => {
    const rig = await Rig.with(NIGHTLY);
    rig.do('alter', { workload: '*', several: true, date: TOMORROW, priority: 9 });
    await rig.load(NIGHTLY.replace(/.*name: C.*\n/, ''));
    rig.do('undo', { workload: 'C', date: TOMORROW });
    assert.equal(coming(rig).length, 2);
    assert.match(rig.do('deleteTable').warnings.join(), /A \(priority 9\), B \(priority 9\). The table is deleted/);
    await rig.load(NIGHTLY);
    assert.deepEqual(coming(rig), []);
  });

  it("is told of when another table's load breaks it", async () => {
    const rig = await Rig.with(NIGHTLY);
    await rig.load('workloads: [{ name: U }]', 'u');
    rig.do('alter', { workload: 'A', date: TOMORROW, after: ['u/U'] });
    const { warnings } = await rig.load('workloads: [{ name: U, after: { table: t, job: C } }]', 'u');
    assert.deepEqual(warnings, ['t has a change for 2026-12-22 that will have no effect after this.']);
    assert.match(coming(rig)[0], /A waits for U of table u, which waits for C/);
  });

  it('goes with its table to a new name', async () => {
    const rig = await Rig.with(CHAIN);
    rig.do('add', await adding(rig, '{ name: X, after: { job: A, match: previous } }', { date: TOMORROW }));
    rig.do('renameTable', { renamed: { definition: await definitionOf(CHAIN, 'u'), digest: 'u' } });
    rig.do('start', { table: 'u', date: TOMORROW });
    assert.equal(rig.cycle({ table: 'u' }).works[3].workload.after[0][0].table, 'u');
    assert.equal(rig.state.tables.get('t').record.dateChanges, undefined);
  });

  it('is tidied away once it has run, and aloud if it never does', async () => {
    const rig = await Rig.with('workloads: [{ name: A }]');
    for (const date of [TODAY, TOMORROW]) rig.do('bypass', { workload: 'A', date });
    rig.do('start');
    const datesAfter = (duration, keptDays) => {
      rig.pass(duration);
      rig.send({ type: 'purge', before: rig.now - keptDays * 86_400_000 });
      return Object.keys(rig.state.tables.get('t').record.dateChanges);
    };
    assert.deepEqual(datesAfter('96h', 90), [TOMORROW]);
    assert.deepEqual(datesAfter('96h', 2), []);
    assert.match(rig.messages.at(-1).text, /t never ran for 2026-12-22.*A \(bypassed\)/);
  });
});
