// A restore loses cycles. Whoever starts their dates again must give the runs the ids that the agents remember.
import assert from 'node:assert/strict';
import { DAY_MS } from '@estafet/shared/time/days';
import { Rig } from './rig.ts';
import { missed, MON, SAT, TUE, WED } from './starts-rig.ts';

const nightly = (more = '') =>
  `schedule: { at: '21:00', only: [WORKDAY] }\noverlap: allow\n${more}\nworkloads: [{ name: J, run: x }]`;

function endAll(rig: Rig, from = 0) {
  for (let index = from; index < rig.orders.length; index++) rig.end(rig.orders[index]);
}

/** Takes a backup, lets things happen, and restores it. Returns what gives the dates that have run anew since. */
function loseTo(rig: Rig, happen: () => void) {
  const backup = rig.recovered('snapshot');
  happen();
  const knownRuns = rig.orders.map(({ runId }) => runId);
  rig.state = backup;
  rig.send({ type: 'led', site: 'new', timezone: 'UTC', restored: 'last week' });
  rig.login('local', { acknowledgedSeq: 1000, knownRuns });
  return () => rig.orders.filter(({ runId }) => !knownRuns.includes(runId)).map(({ date }) => date);
}

const switchOn = (rig: Rig) => rig.do('switchSubmission', { on: true }).warnings.join('\n');
const statuses = (rig: Rig) =>
  rig.state.tables.get('t').record.ledger.map(({ date, status }) => `${date.slice(8)} ${status}`);

describe('a date that ran in the time that a restore has lost', () => {
  it('is taken up by a start or a backfill, though the schedule had made its cycle', async () => {
    const rig = await Rig.with(nightly());
    const runAnew = loseTo(rig, () => rig.pass('3d'));
    assert.match(switchOn(rig), /t ran for 2026-12-21(,| and) 2026-12-22 in the time that the store lost/);
    assert.match(rig.do('start', { date: MON }).warnings.join(), /store lost: 2026-12-21\./);
    const { warnings } = rig.do('startBackfill', { from: '2026-12-18', to: WED, parallel: 9 });
    assert.match(warnings.join(), /store lost: 2026-12-22\./);
    assert.deepEqual(statuses(rig), ['23 active', '21 active', '18 active', '22 active']);
    assert.deepEqual(runAnew(), ['2026-12-18']);
  });

  it('runs once if its start was added or moved, and anew when that is asked for afterwards', async () => {
    const rig = await Rig.with(nightly());
    rig.pass('4d');
    endAll(rig);
    const runAnew = loseTo(rig, () => {
      rig.do('moveStart', { date: '2026-12-25', to: '13:00' });
      rig.do('addStart', { date: SAT });
      rig.pass('2d');
    });
    const before = rig.orders.length;
    switchOn(rig);
    rig.do('start', { date: SAT });
    assert.deepEqual([rig.orders.length - before, runAnew()], [2, []]);
    rig.end('J');
    rig.do('start', { date: SAT, again: true });
    assert.deepEqual(runAnew(), [SAT]);
  });

  function backfillTuesday(rig: Rig) {
    rig.pass('10h');
    rig.end('J');
    return loseTo(rig, () => {
      rig.do('suspendTable');
      rig.pass('1d');
      rig.do('startBackfill', { from: TUE, to: TUE });
    });
  }

  it("halts the schedule's own cycle, if a backfill had run it", async () => {
    const rig = await Rig.with(nightly());
    const runAnew = backfillTuesday(rig);
    assert.match(switchOn(rig), /t 2026-12-22 is halted, because its date ran as another cycle.*refresh t.*start t/);
    rig.do('refresh', { date: TUE });
    rig.do('start', { date: TUE });
    assert.deepEqual([rig.standing(), runAnew()], ['active: J running', []]);
  });

  it('is missed aloud by a start that waited for submission', async () => {
    const rig = await Rig.with(nightly('catchUp: all'));
    const runAnew = backfillTuesday(rig);
    assert.match(switchOn(rig), /t ran for 2026-12-22 in the time/);
    assert.deepEqual(missed(rig), ['22: its date ran as another cycle in the time that the store lost']);
    assert.deepEqual(runAnew(), []);
  });

  it("keeps its id in a backfill that is under way, though a later date's history is purged first", async () => {
    const rig = await Rig.with('workloads: [{ name: J, run: x }]');
    for (const date of ['2026-12-10', '2026-12-11']) rig.do('start', { date, force: true });
    endAll(rig);
    rig.pass('2d');
    rig.do('switchSubmission', { on: false });
    rig.do('startBackfill', { from: '2026-12-01', to: '2026-12-02', parallel: 2 });
    const runAnew = loseTo(rig, () => switchOn(rig));
    rig.send({ type: 'purge', before: rig.now - DAY_MS });
    switchOn(rig);
    assert.deepEqual([statuses(rig), runAnew()], [['11 complete', '01 active', '02 active'], []]);
  });
});
