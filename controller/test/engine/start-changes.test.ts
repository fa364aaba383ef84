import assert from 'node:assert/strict';
import { timetableOf } from '../../src/engine/state/planned-starts.ts';
import { forecastPlanned } from '../../src/forecast/forecast.ts';
import { previewIdOf } from '../../src/handlers/previews.ts';
import { attentionOf } from '../../src/views/attention.ts';
import { plannedDateOf, startChangesOf } from '../../src/views/starts.ts';
import { definitionOf, Rig } from './rig.ts';
import { down, made, missed, MON, SAT, setClock, TUE, viewOf, WED } from './starts-rig.ts';

const nightly = (more = '', at = '21:00') =>
  `schedule: { at: '${at}', only: [WORKDAY] }\n${more}\nworkloads: [{ name: A }]`;
const THRICE = `schedule: [{ at: '14:00' }, { at: '16:00' }, { at: '18:00' }]\nworkloads: [{ name: A }]`;
const listed = (rig) => startChangesOf(rig.state, [rig.state.tables.get('t')]).starts.map(({ kind }) => kind);
const CATCH_UPS = ['all', 'last', 'none'];

describe('a date that has no cycle', () => {
  it('says when it will start and what is changed for it, or why it will not', async () => {
    const rig = await Rig.with(`schedule: { at: '21:00' }\nworkloads: [{ name: A, run: x }]`);
    const says = (date: string, message: RegExp) => assert.throws(() => rig.why('A', { date }), { message });
    rig.do('hold', { workload: 'A', date: TUE });
    rig.do('moveStart', { date: TUE, to: '23:00' });
    says(TUE, /will start at 23:00\. .*simulate t --date 2026-12-22\nChanged for that date: A \(held\)\./);
    rig.do('skipStart', { date: WED });
    says(WED, /^t has no cycle for 2026-12-23\. Its start is skipped\. .*plan list t$/);
    rig.do('startBackfill', { from: '2026-12-01', to: '2026-12-02', parallel: 1 });
    says('2026-12-02', /Backfill 1 of t is still to run it/);
    says('2026-12-03', /^t has no cycle for 2026-12-03\. To list its cycles/);
  });
});

describe('a skipped start', () => {
  it('is on record with who and why, raises nothing, and the next is made', async () => {
    const rig = await Rig.with(nightly());
    rig.do('skipStart', { date: MON, reason: 'stocktaking' });
    assert.equal(viewOf(rig).nextStart, '2026-12-22T21:00:00.000+00:00');
    assert.deepEqual(listed(rig), ['skip']);
    rig.pass('10h');
    assert.deepEqual([listed(rig), attentionOf(rig.state, rig.now)], [[], []]);
    rig.pass('24h');
    assert.deepEqual(
      [made(rig), missed(rig), rig.alerts],
      [['22 at 22 21:00'], ['21: ops skipped it (stocktaking)'], []],
    );
  });

  for (const catchUp of CATCH_UPS) {
    it(`is not caught up, and takes no other's place: catchUp: ${catchUp}`, async () => {
      const rig = await Rig.with(nightly(`catchUp: ${catchUp}`));
      rig.do('skipStart', { date: TUE });
      down(rig, '36h');
      assert.deepEqual(made(rig), catchUp === 'none' ? [] : ['21 at 21 21:00']);
      assert.equal(missed(rig)[0], '22: ops skipped it');
    });
  }

  it('can be undone until its time, and not after', async () => {
    const rig = await Rig.with(nightly());
    for (const date of [MON, TUE]) rig.do('skipStart', { date });
    rig.refuses('skipStart', { date: MON }, /ops skipped it\. To undo that: estafet plan undo t --date 2026-12-21$/);
    rig.pass('10h');
    rig.refuses('undoStartChange', { date: MON }, /is past\. To run that date now: estafet start t --date 2026-12-21/);
    rig.do('undoStartChange', { date: TUE });
    rig.refuses('undoStartChange', { date: TUE }, /No start of t for 2026-12-22 has been changed/);
    rig.pass('24h');
    assert.deepEqual(made(rig), ['22 at 22 21:00']);
  });

  it('is refused for a date that never runs, has started or is past', async () => {
    const rig = await Rig.with(nightly());
    for (const [verb, to] of [['skipStart'], ['moveStart', '23:00']]) {
      rig.refuses(verb, { date: SAT, to }, /does not run on 2026-12-26: its schedule does not select that date/);
      rig.refuses(verb, { date: '2026-12-18', to }, /at 21:00 is past/);
    }
    rig.do('start', { date: MON });
    for (const verb of ['skipStart', 'moveStart', 'addStart'])
      rig.refuses(verb, { date: MON, to: '23:00' }, /has been started for 2026-12-21 already/);
    rig.refuses('addStart', { date: '2026-12-20', at: '21:00+1' }, /2026-12-20 is past/);
  });

  it('is named by its time among several, or all go', async () => {
    const rig = await Rig.with(THRICE);
    rig.refuses('skipStart', { date: MON }, /3 starts for 2026-12-21\. Still to come: 14:00, 16:00,? (and )?18:00/);
    rig.refuses('skipStart', { date: MON, at: '15:00' }, /has no start at 15:00/);
    rig.do('skipStart', { date: MON, at: '16:00' });
    rig.do('skipStart', { date: TUE, all: true });
    rig.pass('29h');
    rig.do('undoStartChange', { date: TUE });
    rig.pass('2h');
    assert.deepEqual(made(rig), ['21 at 21 14:00', '21 at 21 18:00', '22 at 22 18:00']);
    assert.deepEqual(missed(rig), ['21: ops skipped it', '22 x2: ops skipped it']);
  });

  for (const isDown of [false, true]) {
    it(`shares no record with a skip beyond a start that was made${isDown ? ', after an outage' : ''}`, async () => {
      const rig = await Rig.with(`catchUp: all\n${THRICE}`);
      for (const at of ['14:00', '18:00']) rig.do('skipStart', { date: MON, at });
      if (isDown) down(rig, '7h');
      else rig.pass('7h');
      assert.deepEqual([made(rig), missed(rig)], [['21 at 21 16:00'], ['21: ops skipped it', '21: ops skipped it']]);
    });
  }

  it('raises no alert in a suspension when a clock that returns goes past it', async () => {
    const rig = await Rig.with(nightly());
    rig.pass('10h');
    rig.do('suspendTable');
    setClock(rig, '-2d');
    rig.do('addStart', { date: '2026-12-20', at: '10:00' });
    setClock(rig, '2d');
    assert.deepEqual(missed(rig), ['20: ops suspended the table']);
  });

  it('tells of the tables that wait for it, in the preview and in why', async () => {
    const rig = await Rig.with(nightly());
    await rig.load('workloads: [{ name: B, after: { table: t, job: A } }]', 'bills');
    await rig.load('workloads: [{ name: C, after: { table: t, job: A, match: previous } }]', 'stats');
    assert.deepEqual(rig.dryRun('skipStart', { date: MON }).warnings, [
      'bills has work that needs the cycle of t for 2026-12-21. That work waits until somebody starts t or forces it, and may be late.',
      'stats goes by the previous or latest cycle of t, and may find an older one.',
    ]);
    rig.do('start', { table: 'bills' });
    const why = () => JSON.stringify(rig.why('B', { table: 'bills' }));
    assert.doesNotMatch(why(), /"needsPerson":true/);
    rig.do('skipStart', { date: MON, reason: 'no feed' });
    assert.match(why(), /its start at 21:00 is left out: ops skipped it \(no feed\)/);
    assert.match(why(), /"needsPerson":true/);
    assert.match(why(), /estafet start t --date 2026-12-21/);
  });
});

describe('a moved start', () => {
  for (const catchUp of CATCH_UPS) {
    for (const [to, planned] of [
      ['23:00', '21 at 21 23:00'],
      ['2026-12-22 06:00', '21 at 22 06:00'],
    ]) {
      it(`runs once at ${to} after an outage over its old time: catchUp: ${catchUp}`, async () => {
        const rig = await Rig.with(nightly(`catchUp: ${catchUp}`));
        rig.do('moveStart', { date: MON, to });
        down(rig, '10h');
        assert.deepEqual(made(rig), []);
        rig.pass('12h');
        assert.deepEqual([made(rig), missed(rig)], [[planned], []]);
      });
    }

    it(`is caught up or missed once after an outage over both times: catchUp: ${catchUp}`, async () => {
      for (const to of ['18:00', '23:00']) {
        const rig = await Rig.with(nightly(`catchUp: ${catchUp}`));
        rig.do('moveStart', { date: MON, to });
        down(rig, '12h', 'journal');
        const expected = catchUp === 'none' ? [[], ['21: no controller was running']] : [[`21 at 21 ${to}`], []];
        assert.deepEqual([made(rig), missed(rig)], expected);
      }
    });

    it(`runs beside another date's start of the same instant: catchUp: ${catchUp}`, async () => {
      const rig = await Rig.with(nightly(`catchUp: ${catchUp}`));
      assert.deepEqual(rig.do('moveStart', { date: MON, to: TUE }).warnings, [
        't then starts 2026-12-21 no sooner than 2026-12-22.',
      ]);
      rig.pass('34h');
      assert.deepEqual([made(rig), missed(rig)], [['21 at 22 21:00', '22 at 22 21:00'], []]);
    });
  }

  it('warns whoever may have meant the night after', async () => {
    const rig = await Rig.with(nightly());
    assert.deepEqual(rig.do('moveStart', { date: TUE, to: '02:00' }).warnings, [
      'That is 19h earlier. For the night after 2026-12-22, write 02:00+1.',
    ]);
    assert.deepEqual(rig.do('moveStart', { date: WED, to: '18:00' }).warnings, []);
  });

  it('cannot go back to a time that is past, and can still be moved or skipped', async () => {
    const rig = await Rig.with(nightly());
    rig.do('moveStart', { date: MON, to: '23:00' });
    rig.pass('10h');
    rig.refuses('undoStartChange', { date: MON }, /cannot go back to 21:00, which is past\. It stays at 23:00/);
    rig.refuses('moveStart', { date: MON, to: '21:30' }, /21:30 is past/);
    rig.refuses('moveStart', { date: MON, to: '2027-03-01' }, /more than 31 days/);
    rig.refuses('moveStart', { date: MON, to: '2026-12-22 noon' }, /is not a time/);
    rig.do('moveStart', { date: MON, to: '01:00+1' });
    rig.do('skipStart', { date: MON });
    rig.do('undoStartChange', { date: MON });
    rig.pass('4h');
    assert.deepEqual([made(rig), missed(rig)], [['21 at 22 01:00'], []]);
  });

  it('that has run early is not made again by an undo, a load or a clock that is set back', async () => {
    const rig = await Rig.with(nightly());
    rig.do('moveStart', { date: TUE, to: '2026-12-21 18:00' });
    rig.pass('7h');
    rig.refuses('undoStartChange', { date: TUE }, /has been made already/);
    setClock(rig, '-3h');
    rig.refuses('undoStartChange', { date: TUE }, /has been made already/);
    await rig.load(nightly('', '22:00'));
    rig.pass('40h');
    assert.deepEqual([made(rig), missed(rig)], [['22 at 21 18:00', '21 at 21 22:00'], []]);
  });

  it('keeps its time of day over a change of the clocks', async () => {
    const rig = await Rig.with(nightly('timezone: Europe/Berlin'));
    assert.match(rig.do('moveStart', { date: '2027-03-26', to: '2027-03-28' }).summary, /at 2027-03-28 21:00,/);
  });
});

describe('an added start', () => {
  it('runs a date that the schedule lacks, at the usual time', async () => {
    const rig = await Rig.with(nightly());
    rig.pass('4d10h');
    assert.deepEqual(rig.do('addStart', { date: SAT }).warnings, []);
    down(rig, '1h');
    rig.pass('2d');
    assert.deepEqual(made(rig).slice(5), ['26 at 26 21:00']);
  });

  it('says that a date runs twice, and then it does', async () => {
    const rig = await Rig.with(nightly());
    rig.refuses('addStart', { date: MON }, /starts for 2026-12-21 at 21:00 already/);
    assert.match(rig.do('addStart', { date: MON, at: '21:00+1' }).warnings[0], /2026-12-21 runs twice/);
    rig.pass('34h');
    assert.deepEqual(made(rig), ['21 at 21 21:00', '21 at 22 21:00', '22 at 22 21:00']);
  });

  it('needs a time where there is no schedule, and is not taken by an earlier skip', async () => {
    const rig = await Rig.with('workloads: [{ name: A }]');
    rig.refuses('addStart', { date: MON }, /Give the time with --at/);
    rig.do('addStart', { date: MON, at: '13:00' });
    rig.do('skipStart', { date: MON });
    rig.do('addStart', { date: MON, at: '14:00' });
    rig.refuses('undoStartChange', { date: MON }, /Name the start with --at: 13:00,? (and )?14:00/);
    rig.pass('3h');
    assert.deepEqual([made(rig), missed(rig)], [['21 at 21 14:00'], ['21: ops skipped it']]);
  });

  it('is missed aloud if a clock that was set back returns over it', async () => {
    const rig = await Rig.with(nightly());
    rig.pass('10h');
    setClock(rig, '-2d');
    rig.do('addStart', { date: '2026-12-20', at: '10:00' });
    setClock(rig, '2d');
    assert.deepEqual([made(rig), missed(rig)], [['21 at 21 21:00'], ['20: the clock was set past it']]);
  });
});

describe('a load under changed starts', () => {
  it("keeps those of a date's only start at whatever time, and runs no date twice", async () => {
    const rig = await Rig.with(nightly());
    rig.do('skipStart', { date: MON });
    rig.do('moveStart', { date: TUE, to: '23:00' });
    rig.do('addStart', { date: SAT, at: '10:00' });
    const { warnings } = await rig.load(`schedule: { at: '20:00' }\nworkloads: [{ name: A }]`);
    assert.equal(warnings.filter((text) => text.endsWith('That stays, in place of the start at 20:00.')).length, 2);
    rig.pass('5d11h');
    const dates = ['22 at 22 23:00', '23 at 23 20:00', '24 at 24 20:00', '25 at 25 20:00', '26 at 26 10:00'];
    assert.deepEqual(made(rig), dates);
  });

  it('reports those that it makes void, and so does a calendar', async () => {
    const rig = new Rig();
    const loadCalendar = async (holidays) => {
      const { calendar } = await definitionOf(nightly(`calendar: { holidays: [${holidays}] }`));
      return rig.do('loadTables', { tables: [], calendars: [{ name: 'bank', calendar }] });
    };
    await loadCalendar('2026-12-25');
    await rig.load(nightly('calendar: bank'));
    rig.do('skipStart', { date: TUE });
    rig.do('moveStart', { date: WED, to: '23:00' });
    assert.deepEqual((await loadCalendar(`${TUE}, ${WED}`)).warnings, [
      't 2026-12-22: ops skipped this date. That is void, because the schedule no longer has that start. No start is to come for that date.',
      't 2026-12-23: ops moved the start at 21:00 to 23:00. That is void, because the schedule no longer has that start. No start is to come for that date.',
    ]);
    await rig.load(THRICE);
    rig.do('skipStart', { date: MON, at: '16:00' });
    const { warnings } = await rig.load(THRICE.replace('16:00', '17:00'));
    assert.match(warnings.join(), /skipped the start at 16:00\. That is void.*It now starts at 14:00, 17:00/);
    assert.deepEqual([listed(rig), rig.messages.filter(({ id }) => id === 'EST132W').length], [[], 3]);
  });
});

describe('a suspended table', () => {
  for (const catchUp of CATCH_UPS) {
    it(`records its starts, and catches none up: catchUp: ${catchUp}`, async () => {
      const rig = await Rig.with(nightly(`catchUp: ${catchUp}`));
      rig.do('suspendTable', { reason: 'migration' });
      rig.refuses('suspendTable', {}, /suspended already, by ops \(migration\)/);
      assert.deepEqual([viewOf(rig).nextStart, viewOf(rig).suspension.reason], [null, 'migration']);
      rig.pass('10h');
      down(rig, '24h');
      assert.match(rig.do('unsuspendTable').warnings[0], /left out 2 starts from 2026-12-21 on/);
      rig.refuses('unsuspendTable', {}, /is not suspended/);
      const [{ status, notes }] = plannedDateOf(rig.state, rig.state.tables.get('t'), TUE, rig.now).starts;
      assert.deepEqual([status, notes], ['suspended', ['ops suspended the table (migration)']]);
      rig.pass('24h');
      assert.deepEqual([made(rig), rig.alerts], [['23 at 23 21:00'], []]);
      assert.deepEqual(
        missed(rig),
        [21, 22].map((day) => `${day}: ops suspended the table (migration)`),
      );
    });
  }

  it('stays so through a load and a clock that is set back, and can be started by hand', async () => {
    const rig = await Rig.with(nightly());
    rig.do('suspendTable');
    assert.match((await rig.load(nightly('', '22:00'))).warnings.join(), /ops suspended it/);
    setClock(rig, '-4d');
    rig.pass('2d');
    rig.do('start', { date: MON });
    assert.deepEqual(made(rig), ['21 at 19 12:00']);
  });

  it('takes its changes through a rename, and loses them with a delete', async () => {
    const rig = await Rig.with(nightly());
    rig.do('skipStart', { date: TUE });
    rig.do('suspendTable');
    rig.do('renameTable', { renamed: { definition: await definitionOf(nightly(), 'u'), digest: 'u' } });
    await rig.load(nightly());
    const standing = (name) => [viewOf(rig, name).changedStarts, viewOf(rig, name).suspension?.by];
    assert.deepEqual(
      [standing('t'), standing('u')],
      [
        [0, undefined],
        [1, 'ops'],
      ],
    );
    assert.match(rig.do('deleteTable', { table: 'u' }).warnings.join(), /its suspension and 1 changed start/);
    await rig.load(nightly(), 'u');
    assert.deepEqual(standing('u'), [0, undefined]);
  });
});

describe('changed starts', () => {
  it('show in the forecast and on their date', async () => {
    const rig = await Rig.with(nightly());
    rig.do('skipStart', { date: MON });
    rig.do('moveStart', { date: TUE, to: '02:00+1', reason: 'late feed' });
    const table = rig.state.tables.get('t');
    const planned = {
      timetable: timetableOf(rig.state, table),
      tables: [table.plan.table],
      inForce: 1,
      usedUp: [],
      misses: [],
    };
    const { days, notes } = forecastPlanned(planned, MON, TUE);
    assert.deepEqual(
      days.map(({ starts, omitted }) => [starts, omitted]),
      [
        [[], ['2026-12-21T21:00:00.000+00:00']],
        [['2026-12-23T02:00:00.000+00:00'], undefined],
      ],
    );
    const moved = 'ops moved the start at 21:00 to 2026-12-23 02:00 (late feed)';
    assert.deepEqual(
      notes.map(({ text }) => text),
      ['ops skipped this date', moved],
    );
    assert.deepEqual(plannedDateOf(rig.state, table, TUE, rig.now).starts, [
      { at: '2026-12-23T02:00:00.000+00:00', status: 'planned', notes: [moved], canChange: true, canUndo: true },
    ]);
  });

  it('have a preview that lasts until somebody else changes that date', async () => {
    const rig = await Rig.with(nightly());
    const id = () => previewIdOf([], rig.dryRun('skipStart', { date: TUE }));
    const first = id();
    rig.pass('1h');
    rig.do('skipStart', { date: WED });
    assert.equal(id(), first);
    rig.do('moveStart', { date: TUE, to: '23:00' });
    assert.notEqual(id(), first);
  });
});
