import assert from 'node:assert/strict';
import { DEFAULT_CALENDAR } from '@estafet/shared/time/calendar';
import { unanswered } from '../../src/engine/directives.ts';
import { decide } from '../../src/engine/engine.ts';
import { Unsound } from '../../src/engine/messages/faults.ts';
import { apply } from '../../src/engine/state/apply.ts';
import { readCalendar } from '../../src/table/read.ts';
import { attentionOf } from '../../src/views/attention.ts';
import { Rig } from './rig.ts';

const FISCAL = '{ rule: ONLY LAST DAY(WORKDAY) PERIOD(fiscal) }';
const NIGHTLY = 'schedule: { at: "21:01" }\nworkloads: [{ name: K }]';

async function withFiscalCalendar(text: string) {
  const rig = new Rig();
  const source = { file: 'bank.yaml', text: 'periods: { fiscal: [2026-12-01, 2027-01-04] }' };
  rig.do('loadTables', { tables: [], calendars: [await readCalendar(source, { today: '2026-12-21' })] });
  await rig.load(`calendar: bank\n${text}`);
  await rig.load(NIGHTLY, 'other');
  return rig;
}

/** As release 1.0.0 did, without a look at the tables. */
function loadUnchecked(rig) {
  const fact = { type: 'calendar-loaded', calendar: { name: 'bank', calendar: DEFAULT_CALENDAR, loadedAt: rig.now } };
  rig.journal.push(JSON.stringify(fact));
  apply(rig.state, fact);
}

describe('a date that a table cannot be worked out for', () => {
  for (const table of [
    `{ env: { NEXT: '{{ date +1d }}' }, workloads: [{ name: J, run: x }] }`,
    `workloads: [{ name: I, run: x }, { name: J, after: I, run: x, env: { NEXT: '{{ date +1mo }}' } }]`,
    `workloads: [{ name: J, steps: [{ name: a, run: x, env: { NEXT: '{{ monthEnd +1wd }}' } }] }]`,
  ]) {
    it(`is refused before anything changes: ${table}`, async () => {
      const rig = await Rig.with(table);
      rig.refuses('start', { date: '9999-12-31' }, /cannot be worked out for 9999-12-31.*outside the years/);
      rig.crash();
    });
  }

  it('keeps a new version from a cycle', async () => {
    const rig = await Rig.with('workloads: [{ name: J, after: { condition: GO }, run: x }]');
    rig.do('start', { date: '9999-12-31' });
    await rig.load(`workloads: [{ name: J, run: x, env: { NEXT: '{{ date +1d }}' } }]`);
    rig.refuses('applyTable', {}, /does not fit t 9999-12-31: J cannot be worked out/);
  });
});

describe('a calendar that lacks a period', () => {
  const TABLES = {
    J: `schedule: { at: "21:00" }\nworkloads: [{ name: J, when: ${FISCAL} }]`,
    'its schedule': `schedule: { at: "21:00", ${FISCAL.slice(1)}\nworkloads: [{ name: J }]`,
    'rule R': `rules: [{ name: R, on: { at: "21:00" }, when: ${FISCAL}, do: { wto: x } }]`,
  };
  for (const [place, table] of Object.entries(TABLES)) {
    it(`is refused if ${place} names it`, async () => {
      const rig = await withFiscalCalendar(table);
      const cause = new RegExp(`does not fit table t: ${place} cannot be worked out.*no period "fiscal"`, 'i');
      rig.refuses('loadTables', { tables: [], calendars: [{ name: 'bank', calendar: DEFAULT_CALENDAR }] }, cause);
    });

    it(`that is in the store already stops only ${place}, aloud and through a restart`, async () => {
      const rig = await withFiscalCalendar(table);
      loadUnchecked(rig);
      rig.crash();
      rig.pass('10h');
      assert.match(attentionOf(rig.state, rig.now)[0].text, /no period "fiscal"/i);
      assert.deepEqual(rig.alerts, ['missed t']);
      rig.crash();
      rig.shows('complete: K ok', { table: 'other' });
    });
  }

  it('is followed again once it is mended', async () => {
    const rig = await withFiscalCalendar(TABLES['its schedule']);
    const mended = rig.state.calendars.get('bank');
    loadUnchecked(rig);
    rig.pass('1s');
    rig.crash();
    rig.do('loadTables', { tables: [], calendars: [mended] });
    rig.pass('20d');
    rig.shows('complete: J ok');
  });
});

describe('a fault that nothing foresaw', () => {
  const breakKey = (object, key) =>
    Object.defineProperty(object, key, { configurable: true, get: () => assert.fail('It broke.') });

  it('holds the one workload, says why, and lets the rest run', async () => {
    const rig = await Rig.started(
      'workloads: [{ name: A, run: x }, { name: B, after: A, run: x }, { name: C, after: A, run: x }]',
    );
    const { workload } = rig.cycle().works[1];
    breakKey(workload, 'env');
    rig.end('A');
    delete workload.env;
    rig.shows('active: A ok, B held, C running');
    assert.deepEqual([rig.alerts, rig.workload('B').reason], [['blocked B'], 'It is held after a fault: It broke.']);
    rig.crash();
    rig.do('undo', 'B');
    assert.deepEqual(rig.started, ['A', 'C', 'B']);
  });

  it('leaves a run whose events cannot be taken in for a person to decide', async () => {
    const rig = await Rig.started('workloads: [{ name: A, run: x }, { name: B, run: x }]');
    const { workload } = rig.cycle().works[0];
    breakKey(workload, 'recover');
    rig.end('A', 8);
    rig.end('B');
    delete workload.recover;
    rig.shows('stuck: A unknown, B ok');
    assert.ok(rig.alerts.includes('blocked A'));
    rig.crash();
  });

  it('still stops a run that was being cancelled', async () => {
    const rig = await Rig.started('workloads: [{ name: J, run: x }]');
    const { runId } = rig.begin('J').order;
    rig.send({ type: 'logout', system: 'local' });
    rig.do('cancel', 'J');
    const culprit = { cycle: rig.cycle().head.id, workload: 'J' };
    rig.send({ type: 'led', site: 'site', timezone: 'UTC', faults: [{ culprit, cause: 'A fault.' }] });
    rig.shows('stuck: J unknown');
    rig.login('local', { knownRuns: [runId] });
    assert.deepEqual(unanswered(rig.state, 'local'), [{ type: 'cancel', runId }]);
  });

  it('lets a job go on that waited for such a run in a closed cycle', async () => {
    const rig = await Rig.started('workloads: [{ name: A, run: x }]');
    const { workload } = rig.cycle().works[0];
    rig.do('refresh');
    rig.do('start');
    rig.shows('active: A waiting');
    // The order is made anew for an agent that logs in without the run.
    Object.defineProperty(workload, 'env', {
      configurable: true,
      get: () => (delete workload.env, assert.fail('It broke.')),
    });
    rig.send({ type: 'logout', system: 'local' });
    rig.login('local');
    rig.shows('active: A running');
  });

  it('is not taken for a refusal if a fact has been applied', async () => {
    const rig = await Rig.with('workloads: [{ name: A, run: x }]');
    Object.freeze(rig.state.tables.get('t').record.ledger);
    const order = { type: 'order', commands: [{ verb: 'start', table: 't' }], by: 'ops' };
    assert.throws(() => decide(rig.state, order, rig.now), Unsound);
  });
});

describe('a workload that is set aside', () => {
  it('does not start from the lane in which it had waited', async () => {
    const rig = await Rig.started('workloads: [{ name: A, run: x }, { name: B, run: x }]', ['local'], 1);
    const { lanes } = rig.state.agenda;
    lanes.add = () => {
      delete lanes.add;
      throw new Error('Broken.');
    };
    rig.do('complete', { workload: 'B', cc: 0 });
    rig.end('A');
    assert.match(rig.messages.map(({ text }) => text).join(), /B of t 2026-12-21 is set aside: Broken/);
    assert.deepEqual(rig.started, ['A']);
  });
});
