import assert from 'node:assert/strict';
import { plansOf } from '../../src/engine/state/snapshot.ts';
import { definitionOf, Rig } from './rig.ts';
import { down, made, missed, MON, setClock, TUE, viewOf, WED } from './starts-rig.ts';

const text = (job: string, at = '21:00', more = '') =>
  `schedule: { at: '${at}' }\noverlap: allow\n${more}\nworkloads: [{ name: ${job} }]`;
const toLoad = async (source: string, name = 't') => ({ definition: await definitionOf(source, name), digest: source });
const loadFrom = async (rig, from: string, source: string) =>
  rig.do('loadTables', { tables: [await toLoad(source)], from });
/** `21 v1`: the date and version of each cycle. */
const versions = (rig) =>
  rig.state.tables.get('t').record.ledger.map(({ date, version }) => `${date.slice(8)} v${version}`);
const chime = (word: string, at: string) => `rules: [{ name: r, on: { at: '${at}' }, do: [{ wto: ${word} }] }]`;
const chimes = (rig) => rig.messages.flatMap(({ id, text }) => (id === 'EST401I' ? text : []));

describe('a version that is loaded from a date', () => {
  it('gives its schedule, rules and resources from that date on', async () => {
    const rig = await Rig.with(text('OLD', '21:00', `resources: { DB: 1 }\n${chime('old', '13:00')}`));
    const answer = await loadFrom(
      rig,
      WED,
      text('NEW', '00:00', `resources: { DB: 3, TAPE: 2 }\n${chime('new', '13:00')}`),
    );
    assert.deepEqual(
      [answer.summary, answer.warnings],
      ['t is loaded as version 2, for the dates from 2026-12-23 on.', []],
    );
    const standing = () => [
      viewOf(rig).version,
      ...[...rig.state.resources.values()].map(({ record }) => record.declared),
    ];
    rig.pass('35h');
    assert.deepEqual([standing(), viewOf(rig).comingVersions.map(({ from }) => from)], [[1, 1, 2], [WED]]);
    rig.crash('snapshot');
    rig.pass('15h');
    assert.deepEqual([standing(), viewOf(rig).comingVersions], [[2, 3, 2], []]);
    assert.deepEqual(made(rig), ['21 at 21 21:00', '22 at 22 21:00', '23 at 23 00:00']);
    assert.deepEqual(
      [versions(rig), chimes(rig)],
      [
        ['21 v1', '22 v1', '23 v2'],
        ['old', 'old', 'new'],
      ],
    );
  });

  it('goes by the date of a cycle, whenever that is started', async () => {
    const rig = await Rig.with(text('OLD', '02:00+1'));
    await loadFrom(rig, TUE, text('NEW'));
    rig.do('start', { date: WED });
    rig.shows('complete: NEW ok');
    rig.pass('16h');
    rig.do('start', { date: '2026-12-01' });
    rig.shows('complete: OLD ok');
    rig.refuses('applyTable', {}, /has version 1, the loaded one/);
    assert.deepEqual(versions(rig), ['23 v2', '21 v1', '01 v1']);
  });

  for (const from of ['journal', 'snapshot']) {
    it(`is caught up with each date's own version, from the ${from}`, async () => {
      const rig = await Rig.with(text('OLD', '21:00', `catchUp: all\n${chime('old', '23:00')}`));
      await loadFrom(rig, TUE, text('NEW', '08:00', `catchUp: all\n${chime('new', '22:00')}`));
      down(rig, '24h', from);
      assert.deepEqual([versions(rig), missed(rig), chimes(rig)], [['21 v1', '22 v2'], [], ['old']]);
    });
  }

  it('goes back with a clock that was ahead', async () => {
    const rig = await Rig.with('workloads: [{ name: OLD }]');
    await loadFrom(rig, WED, 'workloads: [{ name: NEW }]');
    setClock(rig, '5d');
    assert.equal(viewOf(rig).version, 2);
    setClock(rig, '-5d');
    assert.deepEqual([viewOf(rig).version, viewOf(rig).comingVersions.length], [1, 1]);
  });

  it('counts at once from today, runs no date twice, and is refused for the past', async () => {
    const rig = await Rig.with(text('OLD', '13:00'));
    rig.refuses('loadTables', { tables: [await toLoad(text('NEW'))], from: '2026-12-20' }, /is past/);
    rig.pass('2h');
    await loadFrom(rig, MON, text('NEW'));
    await loadFrom(rig, MON, text('NEWER'));
    assert.deepEqual(
      rig.state.tables.get('t').record.dated.map(({ version }) => version),
      [1, 3],
    );
    rig.pass('32h');
    assert.deepEqual(versions(rig), ['21 v1', '22 v3']);
  });

  it('outlasts a plain load, which says so, and gives way to one of the same date', async () => {
    const rig = await Rig.with(text('A'));
    await loadFrom(rig, TUE, text('B'));
    assert.match((await loadFrom(rig, TUE, text('B'))).summary, /unchanged, at version 2/);
    assert.match((await loadFrom(rig, TUE, text('C'))).warnings[0], /takes the place of version 2/);
    assert.match((await rig.load(text('D'))).warnings[0], /still gets version 3 from 2026-12-22 on, which lacks/);
    rig.pass('34h');
    assert.match((await rig.load(text('E'))).warnings[0], /Earlier dates of t get this version too, in place of 4/);
    rig.do('start', { date: '2026-12-01' });
    assert.deepEqual(versions(rig), ['21 v4', '22 v3', '01 v5']);
    rig.pass('2m');
    assert.equal(plansOf(rig.state).size, 1);
  });

  it('can be withdrawn until it is in force, and bars a rename meanwhile', async () => {
    const rig = await Rig.with(text('A'));
    rig.refuses('withdrawVersion', {}, /No version of t waits for a date/);
    await loadFrom(rig, TUE, text('B'));
    await loadFrom(rig, WED, text('C'));
    rig.refuses('withdrawVersion', {}, /version 2 from 2026-12-22.*version 3 from 2026-12-23\. Name one/);
    rig.refuses('renameTable', { renamed: await toLoad(text('A'), 'u') }, /estafet table withdraw t 2$/);
    assert.match(rig.do('withdrawVersion', { version: 2 }).summary, /Its dates get version 1/);
    rig.pass('58h');
    rig.refuses('withdrawVersion', { version: 3 }, /is in force\. Instead: estafet table rollback t/);
    rig.do('withdrawVersion', { version: 1 });
    rig.do('start', { date: '2026-12-01' });
    assert.deepEqual(versions(rig), ['21 v1', '22 v1', '23 v3', '01 v3']);
    assert.match((await rig.load(text('D'))).summary, /version 4/);
  });

  it('reports the changes to its dates that it or its withdrawal makes void', async () => {
    const rig = await Rig.with(text('A'));
    await loadFrom(rig, TUE, `schedule: [{ at: '10:00' }, { at: '11:00' }]\nworkloads: [{ name: B }]`);
    rig.do('skipStart', { date: WED, at: '11:00' });
    rig.do('hold', { workload: 'B', date: WED });
    const warnings = rig.do('withdrawVersion').warnings.join('\n');
    assert.match(warnings, /skipped the start at 11:00\. That is void/);
    assert.match(warnings, /\bB\b/);
  });

  it('can be the first of its table, which does nothing by itself until then', async () => {
    const rig = new Rig();
    await loadFrom(rig, WED, text('A', '21:00', chime('new', '13:00')));
    rig.refuses('withdrawVersion', {}, /is its first\. Instead: estafet table delete t/);
    await loadFrom(rig, WED, text('B', '21:00', chime('newer', '13:00')));
    rig.crash('snapshot');
    rig.pass('58h');
    assert.deepEqual([versions(rig), chimes(rig)], [['23 v2'], ['newer']]);
  });

  it('stops neither the version in force nor a change, if its own schedule cannot be worked out', async () => {
    const rig = await Rig.with(text('A'));
    const other = await Rig.with(text('A'));
    const broken = `calendar: absent\nschedule: { at: '21:00', rule: ONLY DAY(DAY) PERIOD(fiscal) }\nworkloads: [{ name: B }]`;
    rig.do('moveStart', { date: '2026-12-28', to: '23:00' });
    assert.match((await loadFrom(rig, '2026-12-25', broken)).warnings.join(), /That is void/);
    rig.pass('34h');
    assert.deepEqual([versions(rig), rig.alerts, viewOf(rig).changedStarts], [['21 v1', '22 v1'], [], 0]);
    await other.load(broken, 'u');
    other.do('skipStart', { date: TUE });
  });

  it('keeps its calendar from being deleted', async () => {
    const rig = await Rig.with(text('A'));
    const { calendar } = await definitionOf(text('A'));
    rig.do('loadTables', { tables: [], calendars: [{ name: 'bank', calendar }] });
    await loadFrom(rig, WED, text('B', '21:00', 'calendar: bank'));
    rig.refuses('deleteCalendar', { name: 'bank' }, /is used by t\./);
  });

  it("has its loader's rights from its date, and may not borrow wider ones before", async () => {
    const rig = new Rig();
    rig.do('loadTables', { tables: [{ ...(await toLoad(text('A'))), reach: null }] });
    const listening = await toLoad('workloads: [{ name: B, after: { message: GO } }]');
    rig.refuses('loadTables', { tables: [{ ...listening, reach: ['t'] }], from: TUE }, /other rights than yours/);
    rig.do('loadTables', { tables: [{ ...(await toLoad(text('B'))), reach: ['t'] }], from: TUE });
    rig.do('setReaches', { reaches: [{ table: 't', version: 2, reach: [] }] });
    const reach = () => rig.state.tables.get('t').record.reach;
    assert.equal(reach(), null);
    rig.pass('13h');
    assert.deepEqual(reach(), []);
  });

  it('is one of a limited number', async () => {
    const rig = await Rig.with('workloads: [{ name: A }]');
    const dateOf = (day) => `2027-01-${day + 10}`;
    for (let day = 0; day < 12; day++) await loadFrom(rig, dateOf(day), `workloads: [{ name: J${day} }]`);
    rig.refuses('loadTables', { tables: [await toLoad(text('Z'))], from: dateOf(20) }, /12 versions to come/);
    rig.pass('32d');
    assert.match((await loadFrom(rig, dateOf(20), text('Z'))).warnings[0], /no longer keeps version 1 /);
    rig.do('start', { date: MON });
    assert.deepEqual(versions(rig), ['21 v2']);
  });
});
