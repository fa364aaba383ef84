import assert from 'node:assert/strict';
import { systemClock } from '@estafet/shared/clock';
import { toJson, writeReportJson } from '../../src/verbs/text/safe.ts';
import { Plan } from '../../src/engine/state/plan.ts';
import { decodeDocument, encodeList } from '../../src/documents/formats.ts';
import { packed, unpackedLength } from '../../src/documents/packing.ts';
import { bench, FaultyStore } from './bench.ts';

const SIZE = 2300;
const description = 'Posts the day’s entries. '.repeat(6);
const names = Array.from({ length: SIZE }, (_, index) => `J${index}`);
const workloads = names.map((name, index) => ({
  ...{ name, description, system: 'east', run: 'true' },
  after: names.slice(Math.max(0, index - 2), index),
}));
const TEXT = JSON.stringify({ workloads: [{ ...workloads[0], after: undefined }, ...workloads.slice(1)] });

describe('a large table', () => {
  const store = new FaultyStore();
  let first, second;
  before(async () => {
    first = bench(store);
    await first.leadership.start();
    await first.load(TEXT, 't.json');
    await first.call('start', { table: 't' });
  });
  after(() => Promise.all([first.leadership.stop(), second?.leadership.stop()]));

  it('is loaded in a commit that is smaller than its file', () => {
    const { facts, changes } = store.commits.find((commit) => commit.facts.includes('table-loaded'));
    assert.ok(facts.length + JSON.stringify(changes).length < TEXT.length / 2);
    assert.ok(unpackedLength(facts) > TEXT.length, 'It counts in full towards the next snapshot.');
  });

  it('is indexed in turns as it would be at once', () => {
    const { plan } = first.leadership.state.tables.get('t');
    const whole = new Plan(plan.table, plan.version);
    const shapeOf = (each) => [each.slotCount, each.groupSizes, each.order, each.groupsOf(SIZE - 1), each.inside];
    assert.deepEqual(shapeOf(plan), shapeOf(whole));
    assert.equal(plan.slotCount, 2 * SIZE - 3);
  });

  it('lets a change through while its report is made, and reports every workload in order', async () => {
    const answered = [];
    const [report] = await Promise.all([
      first.call('report', { table: 't' }).finally(() => answered.push('report')),
      first.call('wto', { text: 'meanwhile' }).finally(() => answered.push('wto')),
    ]);
    assert.deepEqual(answered, ['wto', 'report']);
    assert.deepEqual(
      report.workloads.map(({ name }) => name),
      names,
    );
    const pieces = [];
    writeReportJson(report, (text) => pieces.push(text));
    assert.ok(pieces.length > 2);
    assert.equal(pieces.join(''), toJson(report));
  });

  it('comes back whole after a restart, with its source and its earlier version', async () => {
    const { table } = first.leadership.state.tables.get('t').plan;
    await first.leadership.stop();
    second = bench(store);
    await second.leadership.start();
    assert.deepEqual(second.leadership.state.tables.get('t').plan.table, table);
    assert.equal((await second.call('table', { table: 't' })).source.text, TEXT);
    await second.load(TEXT.replace('"run":"true"', '"run":"false"'), 't.json');
    assert.match((await second.call('diffTable', { table: 't' })).changes.join('\n'), /J0/);
  });

  it('is called damaged if it cannot be unpacked', () => {
    const text = encodeList([packed(TEXT).replace(/"base64":"..../, '"base64":"')]);
    assert.throws(() => decodeDocument(text, 'The table'), /The table is damaged/);
  });
});

describe('the expected end of a huge cycle', () => {
  it('is shared by those who ask at about one time, and then made afresh', async () => {
    let now = Date.UTC(2030, 0, 1);
    const { leadership, call, load } = bench(new FaultyStore(), { clock: { ...systemClock, now: () => now } });
    await leadership.start();
    try {
      const first = names.slice(0, 110);
      const job = (name, after) => ({ name, after, system: 'east', run: 'true', duration: '1m' });
      const layers = [...first.map((name) => job(name)), ...first.map((name) => job(`${name}b`, first))];
      await load(JSON.stringify({ workloads: layers }), 't.json');
      await call('start', { table: 't' });
      const ends = [];
      for (const stepMs of [0, 100, 900]) {
        now += stepMs;
        ends.push((await call('wait', { table: 't' })).expectedEnd.slice(14, 23));
      }
      assert.deepEqual(ends, ['02:00.000', '02:00.000', '02:01.000']);
    } finally {
      await leadership.stop();
    }
  });
});

describe('an order that comes just as its cycle leaves memory', () => {
  it('is carried out on the archived cycle', async () => {
    let aheadMs = 0;
    const { leadership, call, load } = bench(new FaultyStore(), {
      clock: { ...systemClock, now: () => Date.now() + aheadMs },
    });
    await leadership.start();
    try {
      await load('workloads: [{ name: A }]');
      const { cycle } = await call('start', { table: 't' });
      aheadMs = 120_000;
      assert.equal((await call('refresh', { table: 't', cycle })).cycle, cycle);
    } finally {
      await leadership.stop();
    }
  });
});
