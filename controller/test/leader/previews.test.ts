import assert from 'node:assert/strict';
import { bench, FaultyStore } from './bench.ts';

const NIGHT = `
workloads:
  - { name: PAY, system: east, run: x }
  - { name: POST, system: east, run: x, after: PAY }
  - { name: TIDY, system: east, run: x, after: { job: PAY, cc: any } }
  - { name: RATES, system: east, run: x, after: { condition: SENT } }
  - { name: CALC, system: east, run: x, after: RATES }
  - { name: FRAIL, system: east, run: x, exception: { cc: abend S222, do: halt } }`;

describe('a preview', () => {
  let store, site, seq;
  const at = (workload, more = {}) => ({ table: 't', workload, ...more });
  const preview = (name, input) => site.call(name, { ...input, dryRun: true });
  const likely = async (name, input) =>
    (await preview(name, input)).consequences.map(({ kind, workload }) => `${kind} ${workload}`);

  async function end(workload, cc = 0) {
    await site.leadership.leader.journal.durable();
    const { runId } = site.gateway.sent.findLast(({ order }) => order?.workload === workload).order;
    const outcome = { cc, abend: null, failed: cc > 0 };
    const events = [
      { type: 'job-started', steps: [{ step: 'main' }], from: 1 },
      { type: 'step-ended', result: { step: 'main', number: 1, ...outcome, startedAt: 1, endedAt: 1 } },
      { type: 'job-ended', ...outcome },
    ];
    await site.gateway.host.receive(
      'east',
      events.map((event) => ({ seq: ++seq, ageMs: 0, event: { runId, at: 1, ...event } })),
    );
  }

  async function open() {
    site = bench(store);
    site.gateway.query = async () => ({
      steps: [{ step: 'main' }],
      from: 1,
      to: 1,
      notes: [],
      setAside: [],
      refusals: [],
    });
    await site.leadership.start();
  }

  beforeEach(async () => {
    [store, seq] = [new FaultyStore(), 0];
    await open();
    await site.call('addAgent', { system: 'east' });
    await site.logIn('east');
    await site.load(NIGHT);
    await site.call('start', { table: 't' });
  });
  afterEach(() => site.leadership.stop());

  async function assertOutdated(name, input, meanwhile) {
    const { previewId: confirm } = await preview(name, input);
    await meanwhile();
    const journal = () => store.commits.map(({ facts }) => facts).filter((facts) => facts.includes('{'));
    const before = journal();
    const error = await site.call(name, { ...input, confirm }).then(
      () => assert.fail('It was done.'),
      (error) => error,
    );
    assert.deepEqual([error.kind, error.preview.done, journal()], ['conflict', false, before]);
    assert.equal((await site.call(name, { ...input, confirm: error.preview.previewId })).done, true);
  }

  for (const [name, input] of [
    ['rerun', at('PAY')],
    ['complete', at('PAY', { cc: 8 })],
  ]) {
    it(`of ${name} does not hold once somebody else has run the job again`, async () => {
      await end('PAY', 8);
      await assertOutdated(name, input, async () => {
        await site.call('rerun', at('PAY'));
        await end('PAY');
      });
    });
  }

  it('of a hold does not hold once the job has started', () => assertOutdated('hold', at('POST'), () => end('PAY')));

  it("of a load or a rollback does not hold after a colleague's load", async () => {
    const sources = [{ file: 't.yaml', text: `${NIGHT}\n# mine` }];
    await assertOutdated('loadTables', { sources }, () => site.load(`${NIGHT}\n# theirs`));
    await assertOutdated('rollbackTable', { table: 't', version: 1 }, () => site.load(`${NIGHT}\n# again`));
  });

  it('of a pattern or a batch does not hold once it picks others', async () => {
    const commands = [{ operation: 'hold', input: at('*', { several: true }) }];
    await assertOutdated('batch', { commands }, () => end('PAY'));
  });

  it('holds through unrelated work, a reason and a restart, and for no other change', async () => {
    await end('PAY', 8);
    const { previewId: confirm } = await preview('rerun', at('PAY'));
    await end('FRAIL');
    await site.call('hold', at('CALC'));
    await site.load('workloads: [{ name: J }]', 'other.yaml');
    await site.call('start', { table: 'other' });
    await site.leadership.stop();
    await open();
    await assert.rejects(site.call('complete', at('PAY', { confirm })), /Things have changed/);
    assert.equal((await site.call('rerun', at('PAY', { confirm, reason: 'mended' }))).done, true);
  });

  it('tells what starts, halts or is left waiting when a job is cancelled', async () => {
    assert.deepEqual(await likely('cancel', at('PAY')), ['starts TIDY', 'waits POST']);
    assert.deepEqual(await likely('cancel', at('FRAIL')), ['halts null']);
  });

  it('tells what a bypass, a hold and a rerun lead to', async () => {
    assert.deepEqual(await likely('bypass', at('RATES', { cc: 8 })), ['skipped CALC']);
    assert.deepEqual(await likely('bypass', at('RATES')), ['starts CALC']);
    assert.deepEqual(await likely('hold', at('RATES')), ['waits CALC']);
    await end('PAY', 8);
    assert.deepEqual(await likely('rerun', at('PAY')), ['starts POST']);
  });

  it('does not hold once there is something new to warn of', async () => {
    await site.call('addAgent', { system: 'west' });
    await site.logIn('west');
    const redirect = { system: 'east', drained: true, alternate: 'west' };
    await assertOutdated('routeSystem', redirect, () => site.call('routeSystem', { system: 'west', drained: true }));
    await site.load('workloads: [{ name: J }]', 'feed.yaml');
    await assertOutdated('deleteTable', { table: 'feed' }, () =>
      site.load('workloads: [{ name: K, after: { table: feed, job: J } }]', 'user.yaml'),
    );
  });

  it('tells what a drained system keeps waiting, and what starts when it takes work again', async () => {
    await end('PAY', 8);
    await assertOutdated('rerun', at('PAY'), async () => {
      await site.call('routeSystem', { system: 'east', drained: true });
      assert.deepEqual(await likely('rerun', at('PAY')), ['waits PAY', 'waits POST']);
    });
    assert.deepEqual(await likely('setCondition', { name: 'SENT' }), ['waits RATES']);
    assert.deepEqual(await likely('routeSystem', { system: 'east', drained: false }), ['starts PAY']);
  });

  it('tells what starts when a resource is available again, though it must take turns', async () => {
    const job = (name) => `{ name: ${name}, system: east, run: x, needs: { DB: 1 } }`;
    await site.load(`resources: { DB: 1 }\nworkloads: [${job('A')}, ${job('B')}]`, 'db.yaml');
    await site.call('changeResource', { resource: 'DB', available: false });
    await site.call('start', { table: 'db' });
    assert.deepEqual(await likely('changeResource', { resource: 'DB', available: true }), ['starts A', 'starts B']);
    await site.call('changeResource', { resource: 'DB', available: true });
    assert.deepEqual(await likely('cancel', { table: 'db', workload: 'A' }), []);
  });

  it('does not promise that a bypass behind a failure or a hold starts anything', async () => {
    const job = (name, after) => `{ name: ${name}, system: east, run: x, after: ${after} }`;
    const jobs = [job('B', 'A'), job('C', 'B'), job('D', 'C')];
    await site.load(`workloads: [{ name: A, system: east, run: x }, ${jobs}]`, 'chain.yaml');
    await site.call('start', { table: 'chain' });
    const [b, c] = ['B', 'C'].map((workload) => ({ table: 'chain', workload }));
    assert.deepEqual(await likely('bypass', c), ['starts D']);
    await site.call('hold', b);
    assert.deepEqual(await likely('bypass', c), ['waits C', 'waits D']);
    await site.call('undo', b);
    await end('A', 8);
    assert.deepEqual(await likely('bypass', c), ['waits C', 'waits D']);
    assert.deepEqual(await likely('bypass', { ...c, now: true }), ['starts D']);
  });

  it('tells what is left waiting in another table', async () => {
    await site.load('workloads: [{ name: NEXT, after: { table: t, job: POST } }]', 'other.yaml');
    await site.call('start', { table: 'other' });
    assert.deepEqual(await likely('hold', at('POST')), ['waits NEXT']);
  });

  it('of chosen rows holds when a row that it leaves out moves on', async () => {
    const rows = at('*', { names: ['FRAIL', 'CALC'], several: true });
    const { previewId: confirm, warnings } = await preview('hold', rows);
    assert.match(warnings.join(), /left out.*FRAIL \(running\)/);
    await end('FRAIL');
    assert.equal((await site.call('hold', { ...rows, confirm })).done, true);
  });

  it('is sent by a question of the command line', async () => {
    const asked = await site.call('console', { line: "hold t '*'" });
    await end('PAY');
    const { text, exitCode } = await site.call('console', { line: "hold t '*'", yes: true, confirm: asked.previewId });
    assert.deepEqual([asked.asks, exitCode], [true, 1]);
    assert.match(text, /would happen[^]*--confirm \w+[^]*Things have changed/);
  });

  it('is made once if its answer was lost, though a reason is added', async () => {
    await end('PAY', 8);
    const first = await site.call('rerun', at('PAY'), 'key');
    await end('PAY', 8);
    assert.deepEqual(await site.call('rerun', at('PAY', { reason: 'again' }), 'key'), first);
  });

  it('counts the consequences that are too many to list', async () => {
    const many = Array.from({ length: 1001 }, (_, n) => ({ name: `W${n}`, after: 'GATE', system: 'west', run: 'x' }));
    const odd = { name: 'ODD', after: { job: 'GATE', cc: '>= 8' } };
    await site.load(JSON.stringify({ workloads: [{ name: 'GATE', flag: 'hold' }, ...many, odd] }));
    await site.call('start', { table: 't', date: '2030-01-01', force: true });
    const { consequences, warnings } = await preview('bypass', at('GATE', { date: '2030-01-01', cc: 0 }));
    assert.equal(consequences.length, 1000);
    assert.match(warnings.at(-1), /In all, skipped: 1; left waiting: 1,001\.$/);
  });
});
