import assert from 'node:assert/strict';
import { listenerKey } from '../../src/engine/state/trigger-keys.ts';
import { readCalendar } from '../../src/table/read.ts';
import { agentViews, tableView } from '../../src/views/site.ts';
import { definitionOf, Rig } from './rig.ts';

const nightly = (keys = '', at = '21:00') => `${keys}\nschedule: [{ at: "${at}" }]\nworkloads: [{ name: J }]`;
const recordOf = (rig, name = 't') => rig.state.tables.get(name).record;
const dates = (list) => list.map(({ date }) => date.slice(5)).join(' ');
const account = (rig, name = 't') =>
  `ran ${dates(recordOf(rig, name).ledger)}; missed ${dates(recordOf(rig, name).misses)}`;
const nextStart = (rig) => tableView(rig.state, rig.state.tables.get('t'), rig.now).nextStart.slice(0, 16);
const loadCalendar = async (rig, text) =>
  rig.do('loadTables', {
    tables: [],
    calendars: [await readCalendar({ file: 'bank.yaml', text }, { today: '2026-12-21' })],
  });

describe('an edit of a calendar', () => {
  async function monthly(calendar: string) {
    const rig = new Rig();
    await loadCalendar(rig, calendar);
    await rig.load('{ calendar: bank, schedule: { at: "21:00", only: [IMWD] }, workloads: [{ name: FEES }] }');
    return rig;
  }

  it('starts nothing in the past', async () => {
    const rig = await monthly('holidays: [2027-12-25]');
    rig.pass('25d');
    await loadCalendar(rig, 'holidays: [2027-01-01]');
    rig.crash();
    rig.pass('20d');
    assert.equal(account(rig), 'ran 01-01 02-01; missed ');
  });

  it('says so when it moves a coming start into the past', async () => {
    const rig = await monthly('holidays: [2027-01-01]');
    rig.pass('12d');
    const { warnings } = await loadCalendar(rig, 'holidays: [2027-12-25]');
    assert.match(
      warnings[0],
      /t will no longer start for 2027-01-04.*next start is for 2027-02-01.*start t --date 2027-01-04/,
    );
  });
});

describe('an edit of a schedule', () => {
  it("says so when it takes tonight's start away", async () => {
    const rig = await Rig.with(nightly());
    assert.deepEqual((await rig.load(nightly('', '20:00'))).warnings, []);
    assert.match((await rig.load(nightly('', '11:00'))).warnings[0], /no longer start for 2026-12-21 at 20:00/);
  });

  it('does not repeat a date whose cycle was refreshed', async () => {
    const rig = await Rig.with(nightly());
    rig.pass('9h30m');
    rig.do('refresh');
    await rig.load(nightly('', '22:00'));
    rig.pass('2h');
    assert.equal(account(rig), 'ran 12-21; missed 12-21');
  });
});

describe('a start by hand', () => {
  it("says that it uses up the date's scheduled start, which a refresh gives back", async () => {
    const rig = await Rig.with(nightly());
    assert.match(rig.do('start').warnings[0], /place of the scheduled start at 21:00.*refresh t --date 2026-12-21/);
    assert.equal(nextStart(rig), '2026-12-22T21:00');
    rig.do('refresh');
    assert.equal(nextStart(rig), '2026-12-21T21:00');
    assert.deepEqual(rig.do('start', { date: '2026-12-01' }).warnings, []);
    rig.pass('10h');
    assert.equal(account(rig), 'ran 12-21 12-01 12-21; missed ');
  });
});

describe('starts that fall due while submission is off', () => {
  for (const [keys, expected] of [
    ['', 'ran 12-21 12-22 12-23; missed '],
    ['catchUp: all', 'ran 12-21 12-22 12-23; missed '],
    ['catchUp: last', 'ran 12-23; missed 12-21 12-22'],
    ['catchUp: last\noverlap: skip', 'ran 12-23; missed 12-21 12-22'],
    ['catchUp: none\noverlap: allow', 'ran ; missed 12-21 12-22 12-23'],
  ]) {
    it(`with ${JSON.stringify(keys)}: ${expected}`, async () => {
      const rig = await Rig.with(nightly(keys));
      rig.do('switchSubmission', { on: false });
      rig.pass('2d');
      rig.crash('snapshot');
      rig.pass('1d');
      rig.do('switchSubmission', { on: true });
      rig.crash();
      assert.equal(account(rig), expected);
    });
  }

  it('are made under catchUp: none if they are still on time', async () => {
    const rig = await Rig.with(nightly('catchUp: none'));
    rig.do('switchSubmission', { on: false });
    rig.pass('9h10s');
    rig.do('switchSubmission', { on: true });
    assert.equal(account(rig), 'ran 12-21; missed ');
  });
});

describe("a file's rule", () => {
  const TABLE = `
workloads: [{ name: LOAD, run: x }]
rules: [{ name: pay, on: { file: '*.csv', system: local }, do: [{ system: local, run: x }, { start: t }] }]`;
  function report(rig, version) {
    const key = listenerKey(rig.state.tables.get('t').plan.table.rules[0].on);
    rig.hear('local', { type: 'file', key, path: '/drop/pay.csv', version });
  }
  async function runsFor(version, delay) {
    const rig = await Rig.with(TABLE);
    rig.pass(delay);
    report(rig, version);
    return [...rig.state.singleJobs.keys(), rig.lastOrder('LOAD').runId];
  }

  it('names the same runs when a store that lost its past hears of that version again', async () => {
    const first = await runsFor('v1', '1m');
    assert.equal(first.length, 2);
    assert.deepEqual(await runsFor('v1', '5m'), first);
    assert.equal(new Set([...first, ...(await runsFor('v2', '1m'))]).size, 4);
  });

  it('has its waiting jobs named by `submission on`', async () => {
    const rig = await Rig.with(TABLE);
    rig.do('switchSubmission', { on: false });
    report(rig, 'v1');
    assert.match(
      rig.do('switchSubmission', { on: true }).warnings.join(),
      /1 job outside any cycle on local, of rule pay/,
    );
  });
});

describe('an edit of a file trigger', () => {
  const loader = (trigger, more = '') =>
    `workloads: [{ name: LOAD, run: x, after: { ${trigger}, system: local }${more} }]`;
  const FIRST = 'file: "drop/*.csv", settle: 1s';
  function report(rig, version = 'v1', name = 't') {
    const [key] = rig.state.tables.get(name).plan.listening.keys();
    rig.hear('local', { type: 'file', key, path: '/drop/pay.csv', version });
  }

  for (const edited of ['file: "drop/*.csv", settle: 2s', 'file: "drop/pay.*"', `${FIRST}, on: access`]) {
    it(`does not load the same version again: ${edited}`, async () => {
      const rig = await Rig.started(loader(FIRST));
      report(rig);
      rig.end('LOAD');
      await rig.load(loader(edited));
      rig.do('start', { date: '2026-12-22' });
      report(rig);
      rig.crash('snapshot');
      assert.deepEqual(rig.started, ['LOAD']);
      report(rig, 'v2');
      assert.deepEqual(rig.started, ['LOAD', 'LOAD']);
    });
  }

  it('leaves a file with the workload that it had met, and that has not run yet', async () => {
    const rig = await Rig.started(loader(FIRST, ', flag: hold'));
    report(rig);
    await rig.load(loader('file: "drop/*"'));
    rig.do('applyTable');
    report(rig);
    assert.deepEqual(rig.started, ['LOAD']);
  });

  it('is no more a cause to load it again than a new name of the table', async () => {
    const rig = await Rig.started(loader(FIRST));
    report(rig);
    rig.end('LOAD');
    rig.do('renameTable', { renamed: { definition: await definitionOf(loader(FIRST), 'u'), digest: 'u' } });
    rig.do('start', { table: 'u', date: '2026-12-22' });
    report(rig, 'v1', 'u');
    rig.crash();
    assert.deepEqual(rig.started, ['LOAD']);
  });
});

describe('a rename', () => {
  const rename = async (text = nightly()) => ({ renamed: { definition: await definitionOf(text, 'u'), digest: 'u' } });

  it('keeps the history, so that a date is not run again', async () => {
    const rig = await Rig.with(nightly());
    rig.do('start');
    rig.do('renameTable', await rename());
    rig.crash('snapshot');
    rig.pass('2d');
    rig.crash();
    assert.equal(account(rig, 'u'), 'ran 12-21 12-22; missed 12-21');
    rig.refuses('start', {}, /t was renamed to u/);
  });

  it('waits for the end of a cycle, and for a free name', async () => {
    const rig = await Rig.started('workloads: [{ name: J, run: x }]');
    rig.refuses('renameTable', await rename(), /t 2026-12-21 is not complete/);
    rig.end('J');
    await rig.load(nightly(), 'u');
    rig.refuses('renameTable', await rename(), /There is a table u already/);
  });

  it('names the tables that wait for the old name, and lets none of them start early', async () => {
    const rig = await Rig.with(nightly());
    await rig.load('workloads: [{ name: K, after: { table: t, job: J, match: previous } }]', 'other');
    assert.match(rig.do('renameTable', await rename()).warnings[0], /other still names t/);
    rig.do('start', { table: 'other' });
    rig.shows('active: K waiting', { table: 'other' });
  });

  it("keeps a later table of the old name off the old runs' ids", async () => {
    const JOB = 'workloads: [{ name: J, run: x }]';
    const rig = await Rig.started(JOB);
    rig.end('J');
    rig.do('renameTable', await rename(JOB));
    assert.match(
      rig.do('loadTables', { tables: [{ definition: await definitionOf(JOB), digest: 't' }] }).warnings[0],
      /both run/,
    );
    rig.do('start', { force: true });
    assert.equal(new Set(rig.orders.map(({ runId }) => runId)).size, 2);
  });
});

describe('a redirect of a system that no table names any more', () => {
  it('is listed, is mentioned when a table names it again, and can be lifted', async () => {
    const on = (system) => `workloads: [{ name: J, system: ${system}, run: x }]`;
    const rig = await Rig.with(on('old'));
    rig.do('routeSystem', { system: 'old', drained: true, alternate: 'local' });
    await rig.load(on('local'));
    assert.equal(agentViews(rig.state).find(({ system }) => system === 'old').alternate, 'local');
    assert.match((await rig.load(on('old'))).warnings[0], /old sends its work to local.*system undrain old/);
    await rig.load(on('local'));
    rig.do('routeSystem', { system: 'old', drained: false });
    assert.equal(agentViews(rig.state).length, 1);
  });
});
