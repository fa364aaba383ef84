// Seeded nights of mishaps. After each one, every remedy on offer is carried out, as a line and as an operation.
import assert from 'node:assert/strict';
import { Dice } from '../../../test/simulation/dice.ts';
import { runVerb } from '../../src/verbs/interpret.ts';
import { readLine } from '../../src/console-line/line.ts';
import { PLAIN } from '../../src/verbs/text/style.ts';
import { changeOf } from '../../src/handlers/orders.ts';
import { parseRequest } from '../../src/handlers/requests.ts';
import { nextDue } from '../../src/engine/engine.ts';
import { copyOf } from '../../src/engine/state/snapshot.ts';
import { ROUTES } from '../../generated/routes.ts';
import { whyOf } from '../../src/views/why.ts';
import { definitionOf, Rig } from './rig.ts';

const SEEDS = Number(process.env.REMEDY_SEEDS ?? 10);
const SYSTEMS = ['a', 'b', 'spare'];
const DATES = ['2026-12-20', '2026-12-21'];
const STEPS = 'steps: [{ name: one, run: x }, { name: two, run: x }]';
const TABLE = `
overlap: allow
resources: { DB: 2 }
workloads:
  - { name: LOAD, system: a, ${STEPS}, needs: { DB: 2 } }
  - { name: POST, system: [a, b], after: LOAD, ${STEPS}, recover: [{ retry: 1, confirm: true }] }
  - { name: RETRY, system: b, run: x, recover: [{ retry: 2, delay: 10m, system: spare }] }
  - { name: FAX, system: b, after: { file: /in/fax, system: b }, run: x, needs: { DB: 1 } }
  - { name: -ODD, system: a, after: { condition: GO }, run: x, flag: hold }
  - { name: LATE, system: a, after: POST, run: x, when: { time: { from: '12:10', to: '12:40' } } }
  - { name: MEND, system: gone, after: { job: LOAD, cc: failed }, run: x }
  - { name: JOIN, after: [FAX, { table: other, job: X }] }
  - { name: SAID, system: a, after: { message: READY }, run: x }
`;
const OTHER = 'overlap: skip\nworkloads: [{ name: X, system: a, run: x }]';
const EDITS = [
  TABLE,
  TABLE.replaceAll('run: x', 'run: y'),
  TABLE.replaceAll('run: x', 'run: z').replace(/.*RETRY.*/, ''),
];
const NAMES = [...TABLE.matchAll(/- \{ name: (\S+),/g)].map(([, name]) => name);

function mishap(rig: Rig, dice: Dice, edits: object[]): void {
  const { pick, percent } = dice;
  const [system, date] = [pick(SYSTEMS), pick(DATES)];
  const picked = { workload: pick(NAMES), date };
  const end = (): void => {
    const order = rig.orders.length > 0 && pick(rig.orders.slice(-4));
    const { runs, record } = (order && rig.state.systems.get(order.system)) || {};
    if (record?.connected && runs.get(order.runId)?.record.status === 'running')
      rig.end(order, pick([0, 0, 8]), pick([0, 8]));
  };
  const act = pick([
    ...[end, end, end, end],
    () => rig.do('start', { date, table: pick(['t', 't', 'other']) }),
    () => rig.do(pick(['hold', 'delete', 'undo']), { ...picked, always: percent(30) }),
    () => rig.do('bypass', { ...picked, cc: pick([undefined, 0, 8]), now: percent(20) }),
    () => rig.do(pick(['rerun', 'force', 'cancel']), picked),
    () => rig.do(pick(['halt', 'resume', 'refresh']), { date }),
    () => rig.do('switchSubmission', { on: percent(70) }),
    () => rig.do('routeSystem', { system, drained: percent(70) }),
    () => rig.do('routeSystem', { system: pick([system, 'gone']), drained: true, alternate: pick(SYSTEMS) }),
    () => rig.do('removeAgent', { system }),
    () => rig.send({ type: 'logout', system }),
    () =>
      rig.do('changeResource', {
        resource: 'DB',
        ...pick([{ quantity: 1 }, { available: false }]),
        forMs: pick([undefined, 600_000]),
      }),
    () => rig.loadDefinition(pick(edits)),
    () => rig.pass(pick(['5m', '30m'])),
  ]);
  try {
    act();
  } catch (error) {
    if (error.name !== 'Refusal') throw error;
  }
}

/** The one request that a line makes of the controller. */
async function requestOf(line: string): Promise<{ name: string; input: object }> {
  const requests = [];
  const read = new Error('It only reads.');
  const call = async (name, input) => {
    requests.push({ name, input: JSON.parse(JSON.stringify(parseRequest(name, input))) });
    if (!ROUTES[name].changes) throw read;
    return { ...changeOf({ summary: 'Done.' }), warnings: [], system: '', token: '' };
  };
  const quiet = (): void => {};
  const session = { client: { call }, style: PLAIN, write: quiet, note: quiet, yes: true, place: 'operator' };
  await runVerb(readLine(line), session).catch((error) => assert.equal(error, read, `${line}: ${error.message}`));
  return requests.find(({ input }) => !input.dryRun);
}

/** On a copy, so that the next remedy meets the same state. */
function carryOut(rig: Rig, name: string, input: object, offer: string): object[] {
  const copy = Object.assign(new Rig([]), { state: copyOf(rig.state), now: rig.now, archives: new Map(rig.archives) });
  copy.send({ type: 'tick' });
  const before = copy.records().filter(({ part }) => part !== 'site');
  assert.doesNotThrow(() => copy.do(name, { ...input, secretHash: 'hash' }), offer);
  const after = copy.records().filter(({ part }) => part !== 'site');
  if (name === 'switchSubmission') assert.equal(copy.state.site.submissionOff, undefined);
  else if (name !== 'wto') assert.notDeepEqual(after, before, `${offer} changes nothing`);
  return after;
}

describe('every remedy works as given', function () {
  this.timeout(600_000);

  it('whatever has happened to the night', async () => {
    const edits = await Promise.all(EDITS.map((text) => definitionOf(text)));
    const verbs = new Set<string>();
    for (let seed = 1; seed <= SEEDS; seed++) {
      const dice = new Dice(seed);
      const rig = await Rig.started(TABLE, SYSTEMS);
      await rig.load(OTHER, 'other');
      const tried = new Set<string>();
      for (let turn = 0; turn < 50; turn++) {
        mishap(rig, dice, edits);
        const works = [...rig.state.cycles.values()].flatMap((cycle) => cycle.works);
        for (const { text, remedies } of works.flatMap((work) => whyOf(rig.state, work, rig.now).causes)) {
          for (const { command, action } of remedies) {
            const offer = `${text} ${command}`;
            if (command.startsWith('estafet-agent') || tried.has(offer)) continue;
            tried.add(offer);
            const { name, input } = await requestOf(command);
            verbs.add(name);
            if (!ROUTES[name].changes) continue;
            const typed = carryOut(rig, name, input, `Seed ${seed}: ${offer}`);
            if (!action) continue;
            const clicked = carryOut(rig, action.operation, parseRequest(action.operation, action.input), offer);
            assert.deepEqual(clicked, typed, offer);
          }
        }
      }
      for (const { text, cycle } of rig.messages) {
        const line = /: (estafet (?:why|resume|rerun) .*)$/.exec(text)?.[1];
        if (line) assert.equal((await requestOf(line)).input.cycle, cycle, text);
      }
    }
    for (const verb of ['bypass', 'undo', 'rerun', 'force', 'routeSystem', 'addAgent', 'changeResource', 'start'])
      assert.ok(verbs.has(verb), `No state offered ${verb}`);
  });
});

const offered = (rig: Rig, name: string): string[] =>
  rig.why(name).causes.flatMap(({ remedies }) => remedies.map(({ command }) => command));

describe('a bypass', () => {
  const WAITING =
    'workloads: [{ name: FAX, after: { file: /in/fax, system: local }, run: x }, { name: NEXT, after: FAX, run: x }]';

  it('says that it waits for the triggers, and is hurried by --now', async () => {
    const rig = await Rig.started(WAITING);
    assert.match(rig.do('bypass', { workload: 'FAX', cc: 0 }).warnings[0], /only when its triggers are met.*--now/);
    assert.match(rig.why('NEXT').causes[0].text, /flagged bypass/);
    assert.deepEqual(offered(rig, 'NEXT'), ['estafet bypass t FAX --cc 0 --now']);
    assert.deepEqual(rig.do('bypass', { workload: 'FAX', cc: 0, now: true }).warnings, []);
    rig.crash('snapshot');
    rig.shows('active: FAX bypassed, NEXT running');
  });

  it('that is pending leaves the controller at rest once the window has closed', async () => {
    const rig = await Rig.started(
      "workloads: [{ name: A, after: { condition: GO }, when: { time: { to: '12:30' } } }]",
    );
    rig.do('bypass', 'A');
    rig.now += 3_600_000;
    rig.send({ type: 'tick' });
    assert.ok((nextDue(rig.state) ?? Infinity) > rig.now);
  });

  it('with --now stands though its branch is not taken, and respects a halt', async () => {
    const rig = await Rig.started('workloads: [{ name: A, run: x }, { name: B, after: { job: A, cc: 4 }, run: x }]');
    rig.do('halt', { at: 'B' });
    assert.match(rig.do('bypass', { workload: 'B', now: true }).warnings[0], /no longer waits, through it, for A/);
    rig.shows('halted: A running, B waiting');
    rig.do('resume');
    rig.end('A');
    rig.shows('complete: A ok, B bypassed');
  });
});

describe('a standing hold', () => {
  it('is shown, and named when the hold of one cycle is lifted', async () => {
    const rig = await Rig.started('workloads: [{ name: A, after: { condition: GO }, run: x, flag: hold }]');
    assert.deepEqual(offered(rig, 'A'), ['estafet undo t A', 'estafet undo t A --always']);
    assert.match(rig.do('undo', 'A').warnings[0], /Later cycles still flag A \(hold\)/);
    assert.equal(rig.workload('A').standingFlag, 'hold');
    rig.do('undo', { workload: 'A', always: true });
    assert.equal(rig.workload('A').standingFlag, null);
  });
});

describe('the target of a redirect', () => {
  async function redirected(): Promise<Rig> {
    const rig = await Rig.with('workloads: [{ name: J, system: a, run: x }]', SYSTEMS);
    rig.do('routeSystem', { system: 'a', drained: true, alternate: 'b' });
    return rig;
  }

  for (const [verb, first] of [
    ['removeAgent', 'estafet agent add b'],
    ['routeSystem', 'estafet system undrain b'],
  ]) {
    it(`warns of the work that ${verb} strands`, async () => {
      const rig = await redirected();
      assert.match(rig.do(verb, { system: 'b', drained: true }).warnings[0], /work of a is redirected to b/);
      rig.do('start');
      assert.deepEqual(offered(rig, 'J'), [first, 'estafet system undrain a', 'estafet system redirect a spare']);
    });
  }

  it('passes that work on when it is redirected itself, even without an agent', async () => {
    const rig = await redirected();
    rig.do('removeAgent', { system: 'b' });
    rig.do('routeSystem', { system: 'b', drained: true, alternate: 'spare' });
    rig.refuses('routeSystem', { system: 'spare', drained: true, alternate: 'a' }, /sends its own work/);
    rig.do('start');
    assert.equal(rig.lastOrder('J').system, 'spare');
  });
});

describe('a load during a cycle', () => {
  it('offers `table apply` only where that is accepted, and not after a rollback', async () => {
    const rig = await Rig.started('workloads: [{ name: A, run: x }]');
    assert.match(
      (await rig.load('workloads: [{ name: B, run: x }]')).warnings[0],
      /keeps version 1. Version 2 lacks A/,
    );
    const definition = await definitionOf('workloads: [{ name: A, run: old }]');
    const { warnings } = rig.do('loadTables', { tables: [{ definition, digest: 'old', isRollback: true }] });
    assert.deepEqual(warnings, ['t 2026-12-21 keeps version 1. The rollback counts from the next cycle.']);
  });
});

describe('a step that an applied table has taken away', () => {
  for (const [state, recover] of [
    ['failed', ''],
    ['waits for its retry to be confirmed', ', recover: [{ retry: 1, from: failed, confirm: true }]'],
    ['waits for its retry', ', recover: [{ retry: 1, from: failed, delay: 1h }]'],
  ]) {
    it(`is not where a job that ${state} is told to go on`, async () => {
      const rig = await Rig.started(`workloads: [{ name: A, ${STEPS}${recover} }]`);
      rig.end('A', 0, 8);
      await rig.load(`workloads: [{ name: A, steps: [{ name: one, run: x }]${recover} }]`);
      rig.do('applyTable');
      const { text, action } = rig.why('A').causes[0].remedies.find(({ action }) => action?.operation === 'rerun');
      assert.equal(text, 'It no longer has step two. Run it again from the start');
      rig.do('rerun', action.input);
      assert.equal(rig.lastOrder('A').run, 2);
      assert.equal(rig.lastOrder('A').restart.fromStep, undefined);
    });
  }
});

describe('a condition', () => {
  it('cannot be set under a name that no table may use', () => {
    const rig = new Rig();
    for (const name of ['two words', 'A*', 'x'.repeat(65)]) rig.refuses('setCondition', { name }, /cannot name a/);
    rig.do('setCondition', { name: 'EOD.DONE' });
  });
});
