// Random sites are played through the engine with jobs that take exactly their `duration`, and every estimate that was
// made on the way is held against what then happened.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { estimateOf } from '../../src/engine/outlook/estimate.ts';
import { nextDue } from '../../src/engine/engine.ts';
import { MONDAY_NOON, Rig } from './rig.ts';

const MINUTE = 60_000;
const TABLES = ['a', 'b', 'c'];
const RUNS = 12;

const job = fc.record({
  table: fc.constantFrom(...TABLES),
  system: fc.constantFrom('east', 'west'),
  minutes: fc.integer({ min: 1, max: 20 }).map((n) => 2 * n),
  after: fc.array(fc.record({ job: fc.nat(), isStep: fc.boolean() }), { maxLength: 3 }),
  atLeast: fc.option(fc.integer({ min: 1, max: 2 }), { freq: 2 }),
  needs: fc.constantFrom(undefined, { DB: 1 }, { DB: 2 }, { LOCK: 'exclusive' }, { LOCK: 'shared' }),
  priority: fc.constantFrom(1, 5, 9),
});

const sites = fc.record({
  jobs: fc.array(job, { minLength: 4, maxLength: 16, size: 'max' }),
  starts: fc.tuple(...TABLES.map(() => fc.constantFrom('12:01', '12:01', '12:20', '13:00'))),
  deadlines: fc.tuple(...TABLES.map(() => fc.integer({ min: 30, max: 200 }))),
  window: fc.option(fc.record({ from: fc.constantFrom('12:15', '12:45'), minutes: fc.integer({ min: 1, max: 60 }) })),
});

/** A job that a quorum has done without loses the deadline that it inherited, and with it its place in the queue. */
const sitesThatKeepTheirOrder = fc.oneof(
  sites.map((site) => ({ ...site, deadlines: [] })),
  sites.map((site) => ({ ...site, jobs: site.jobs.map((job) => ({ ...job, atLeast: null })) })),
);

function tableOf({ jobs, starts, deadlines }, name: string, hasNeeds: boolean) {
  const workloads = jobs.flatMap(({ table, system, minutes, after, atLeast, needs, priority }, index) => {
    if (table !== name) return [];
    const named = new Map<number, boolean>(index === 0 ? [] : after.map(({ job, isStep }) => [job % index, isStep]));
    const of = [...named].map(([job, isStep]) => ({
      job: `J${job}`,
      ...(isStep && { step: 'one' }),
      ...(jobs[job].table !== name && { table: jobs[job].table }),
    }));
    const steps = ['one', 'two'].map((step) => ({ name: step, run: 'x' }));
    const triggers = atLeast && atLeast < of.length ? { atLeast, of } : of;
    const duration = `${minutes}m`;
    return { name: `J${index}`, system, steps, duration, priority, after: triggers, ...(hasNeeds && { needs }) };
  });
  const place = TABLES.indexOf(name);
  const table = {
    schedule: [starts[place]],
    deadline: deadlines[place] && `${deadlines[place]}m30s`,
    resources: { DB: 2 },
  };
  return JSON.stringify({ ...table, workloads: [...workloads, { name: 'MARK' }] });
}

async function play(site, { slots = 32, hasNeeds = false }) {
  const rig = new Rig(['east', 'west'], slots);
  for (const name of TABLES) await rig.load(tableOf(site, name, hasNeeds), name);
  const { from, minutes } = site.window ?? {};
  if (from) rig.do('routeSystem', { system: 'east', drained: true, from, forMs: minutes * MINUTE });
  const stepEnds = [];
  const estimates = [];
  const ends = new Map();
  for (let [begun, seen] = [0, 0]; ends.size < TABLES.length + site.jobs.length;) {
    assert.ok(rig.now < MONDAY_NOON + 20 * 60 * MINUTE, 'The site does not come to its end.');
    for (; begun < rig.orders.length; begun++) {
      const order = rig.orders[begun];
      const ms = site.jobs[order.workload.slice(1)].minutes * MINUTE;
      rig.begin(order);
      stepEnds.push({ at: rig.now + ms / 2, order }, { at: rig.now + ms, order, isLast: true });
    }
    const isNew = rig.facts.length > seen;
    seen = rig.facts.length;
    for (const cycle of isNew ? rig.state.cycles.values() : []) {
      if (cycle.head.endedAt !== undefined) ends.set(cycle.head.table, cycle.head.endedAt);
      const outlook = estimateOf(rig.state, rig.now).outlookOf(cycle);
      estimates.push({ name: cycle.head.table, end: outlook.end, at: rig.now });
      for (const { record, index } of cycle.works)
        if (record.name !== 'MARK') estimates.push({ name: record.name, end: outlook.ends[index], at: rig.now });
    }
    const next = stepEnds.sort((a, b) => a.at - b.at)[0];
    const tick = nextDue(rig.state) ?? Infinity;
    rig.pass(Math.min(next?.at ?? Infinity, tick) - rig.now);
    if (next?.at !== rig.now) continue;
    stepEnds.shift();
    if (next.isLast) ends.set(next.order.workload, rig.now);
    rig[next.isLast ? 'end' : 'step'](next.order);
  }
  const alerted = (kind) => rig.alerts.filter((alert) => alert.startsWith(kind)).map((alert) => alert.slice(-1));
  const errors = estimates.map(({ name, end, at }) => ({ name, at, overMs: end - ends.get(name) }));
  return { errors, late: new Set(alerted('late')), overdue: new Set(alerted('overdue')) };
}

describe('the expected end, with exact durations', () => {
  it('is the real end where nothing queues, and `late` comes for just the cycles that are', async () => {
    const property = fc.asyncProperty(sites, async (site) => {
      const { errors, late, overdue } = await play(site, {});
      assert.equal(
        errors.find(({ overMs }) => overMs !== 0),
        undefined,
      );
      assert.deepEqual(late, overdue);
    });
    await fc.assert(property, { seed: 18, numRuns: RUNS, endOnFailure: true });
  });

  for (const [name, limits] of [
    ['slots', { slots: 1 }],
    ['slots, of which there are several', { slots: 2 }],
    ['resources', { hasNeeds: true }],
    ['both', { slots: 2, hasNeeds: true }],
  ]) {
    it(`is never after the real end where jobs queue for ${name}`, async () => {
      const property = fc.asyncProperty(sitesThatKeepTheirOrder, async (site) => {
        const { errors, late, overdue } = await play(site, limits);
        assert.equal(
          errors.find(({ overMs }) => overMs > 0),
          undefined,
        );
        assert.deepEqual(
          [...late].filter((table) => !overdue.has(table)),
          [],
        );
      });
      await fc.assert(property, { seed: 18, numRuns: RUNS, endOnFailure: true });
    });
  }
});
