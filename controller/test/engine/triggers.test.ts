import assert from 'node:assert/strict';
import { Rig } from './rig.ts';

const file = (rig, path, version = 'v1') => rig.hear('local', { type: 'file', key: rig.keyOf('file'), path, version });
const line = (rig, text, fields = {}) =>
  rig.hear('local', { type: 'message', keys: [rig.keyOf('message')], text, source: 'output', ...fields });

describe('a message', () => {
  it("counts from the cycle's start, and hands on its text", async () => {
    const rig = await Rig.started('workloads: [{ name: A, run: x, after: { message: READY } }]');
    rig.pass('1m');
    line(rig, 'READY last night', { ageMs: 120_000 });
    rig.shows('active: A waiting');
    line(rig, 'ready  now');
    assert.deepEqual(rig.lastOrder('A').env, { ESTAFET_TEXT: 'ready  now', ESTAFET_ARG: 'now' });
  });

  it('for one system is taken neither from another nor from the console', async () => {
    const rig = await Rig.started('workloads: [{ name: A, after: { message: READY, system: east } }]');
    line(rig, 'READY');
    rig.do('wto', { text: 'READY' });
    rig.shows('active: A waiting');
  });
});

describe('an outside job', () => {
  it('meets its trigger only with the result asked for', async () => {
    const rig = await Rig.started('workloads: [{ name: A, after: { job: X, system: local, external: true } }]');
    const end = (cc) =>
      rig.hear('local', { type: 'external-ended', keys: [rig.keyOf('external')], job: 'X', cc, abend: null });
    end(8);
    rig.shows('active: A waiting');
    end(0);
    rig.shows('complete: A ok');
  });
});

describe('a file', () => {
  const TABLE = 'workloads: [{ name: A, run: x, after: { file: in/*, system: local } }]';

  it('that is already there counts, but each version only once', async () => {
    const rig = await Rig.with(TABLE);
    file(rig, 'in/a');
    rig.do('start');
    rig.end('A');
    rig.crash('snapshot');
    rig.do('start', { date: '2026-12-22' });
    file(rig, 'in/a');
    rig.shows('active: A waiting');
    file(rig, 'in/a', 'v2');
    assert.deepEqual(
      rig.orders.map(({ env }) => env.ESTAFET_FILE),
      ['in/a', 'in/a'],
    );
  });

  it('that is reported again makes a fact only if it had been given up', async () => {
    const rig = await Rig.with(TABLE);
    for (let times = 2; times > 0; times--) file(rig, 'in/a');
    assert.equal(rig.facts.filter(({ type }) => type === 'file-seen').length, 1);
    rig.do('removeAgent', { system: 'local' });
    rig.do('addAgent', { system: 'local', secretHash: 'hash' });
    rig.login('local');
    rig.do('start');
    rig.shows('active: A waiting');
    file(rig, 'in/a');
    rig.shows('active: A running');
  });

  for (const isTaken of [true, false]) {
    it(`that a deleted workload gave back ${isTaken ? 'does not run it too' : 'is still there'} after an undo`, async () => {
      const rig = await Rig.started(TABLE.replace('run: x', 'run: x, flag: hold'));
      const first = { workload: 'A', date: '2026-12-21' };
      file(rig, 'in/a');
      rig.do('delete', first);
      if (isTaken) rig.do('start', { date: '2026-12-22' });
      rig.do('undo', first);
      rig.shows(isTaken ? 'active: A waiting' : 'active: A running', first);
    });
  }

  it('is left for the next cycle if its workload never ran', async () => {
    const rig = await Rig.started(TABLE.replace('run: x', 'run: x, flag: hold'));
    file(rig, 'in/a');
    rig.do('refresh');
    rig.do('start');
    rig.do('undo', 'A');
    assert.equal(rig.lastOrder('A').env.ESTAFET_FILE, 'in/a');
  });

  it("is not lost to a rule's rate limit, and goes to the cycle that the rule starts", async () => {
    const rig = await Rig.with(`
      overlap: allow
      workloads: [{ name: A, run: x }]
      rules: [{ name: r, on: { file: in/*, system: local }, limit: 2, do: [{ start: t }] }]`);
    for (const name of 'abc') file(rig, `in/${name}`);
    assert.equal(rig.orders.length, 2);
    rig.pass('1m');
    assert.deepEqual(
      rig.orders.map(({ env }) => env.ESTAFET_FILE),
      ['in/a', 'in/b', 'in/c'],
    );
  });
});

describe('a condition', () => {
  it('is waited for if a loaded table sets it, and for its own date only', async () => {
    const rig = await Rig.started('workloads: [{ name: A, after: { condition: FED } }]');
    rig.shows('stuck: A waiting');
    await rig.load('workloads: [{ name: F, sets: [fed] }]', 'feed');
    rig.do('start', { table: 'feed', date: '2026-12-20' });
    rig.shows('active: A waiting');
    rig.do('start', { table: 'feed' });
    rig.shows('complete: A ok');
  });

  it('given no date after midnight is for the cycle that waits', async () => {
    const rig = await Rig.started('workloads: [{ name: A, after: { condition: FED } }]');
    rig.pass('15h');
    assert.equal(rig.do('setCondition', { name: 'FED' }).summary, 'Condition FED is set for 2026-12-21.');
  });
});

describe('a trigger on another table', () => {
  async function pair(trigger) {
    const rig = await Rig.with(`workloads: [{ name: BILL, after: { table: feed, job: LOAD, ${trigger} } }]`);
    await rig.load('workloads: [{ name: LOAD, run: x }]', 'feed');
    return rig;
  }

  it('is met by a cycle that has left memory', async () => {
    const rig = await pair('');
    rig.do('start', { table: 'feed' });
    rig.end('LOAD');
    rig.pass('2h');
    rig.do('start');
    rig.shows('complete: BILL ok');
  });

  it('on the previous cycle is met if there never was one, and else waits for it', async () => {
    const rig = await pair('match: previous');
    rig.do('start', { table: 'feed' });
    rig.do('start');
    rig.do('start', { date: '2026-12-22' });
    rig.shows('complete: BILL ok', { date: '2026-12-21' });
    rig.shows('active: BILL waiting');
    assert.match(rig.why('BILL').causes[0].text, /^LOAD of feed 2026-12-21 has been running/);
    rig.end('LOAD');
    rig.shows('complete: BILL ok');
  });

  it('can handle a failure there', async () => {
    const rig = await pair('cc: 8');
    rig.do('start', { table: 'feed' });
    rig.end('LOAD', 8);
    rig.do('start');
    rig.shows('complete: LOAD failed', { table: 'feed' });
  });
});

describe('a rule', () => {
  it('that sets itself off is stopped by its rate limit, which is told once', async () => {
    const rig = await Rig.with('rules: [{ name: echo, on: { message: PING }, limit: 5, do: [{ wto: "PING &arg!" }] }]');
    rig.do('wto', { text: 'PING &text' });
    rig.do('wto', { text: 'PING' });
    const texts = (id) => rig.messages.filter((message) => message.id === id).map(({ text }) => text);
    assert.deepEqual([texts('EST401I').at(-2), texts('EST404W').length], ['PING &text!!!!!', 1]);
  });

  for (const from of ['journal', 'snapshot'] as const) {
    it(`keeps its count and its warning through a recovery from the ${from}`, async () => {
      const rig = await Rig.with(
        'rules: [{ name: r, on: { message: PING }, limit: { count: 2, per: 1h }, do: { run: x } }]',
      );
      for (const pause of ['1m', '1m', '1m', '1m', '57m', '1s']) {
        rig.do('wto', { text: 'PING' });
        rig.crash(from);
        rig.pass(pause);
      }
      const ids = rig.messages.map(({ id }) => id).filter((id) => /EST40[34]/.test(id));
      assert.deepEqual(ids, ['EST403I', 'EST403I', 'EST404W', 'EST403I']);
    });
  }

  it('on a time of day fires once after an outage of days', async () => {
    const rig = await Rig.with('rules: [{ name: r, on: { at: "21:00" }, do: [{ run: x }] }]');
    rig.crash('journal', 5 * 86_400_000);
    rig.crash();
    assert.deepEqual(
      rig.orders.map(({ date }) => date),
      ['2026-12-25'],
    );
    rig.pass('9h');
    assert.equal(rig.orders.length, 2);
  });

  it('hears alerts and steps, within its `when`', async () => {
    const rig = await Rig.started(`
      workloads: [{ name: A, steps: [{ name: a, run: x }, { name: b, run: x }] }]
      rules:
        - { name: step, on: A.a, do: [{ run: x }] }
        - { name: page, on: { alert: failed }, do: [{ webhook: "http://127.0.0.1/hook" }] }
        - { name: sunday, on: { alert: failed }, when: { days: [sun] }, do: [{ run: x }] }`);
    rig.end('A', 0, 8);
    assert.deepEqual(rig.started, ['A', 'step']);
    const texts = [...rig.state.deliveries.values()].map(({ occurrence }) => occurrence.text);
    assert.deepEqual(texts, ['A of t 2026-12-21 failed in step b with cc 8 on local.']);
  });

  it('answers a question, and keeps it off the console', async () => {
    const rig = await Rig.started('rules: [{ name: r, on: { message: GO? }, suppress: true, do: [{ reply: "yes" }] }]');
    rig.hear('local', { type: 'question', questionId: 'q', text: 'GO? now', keys: [rig.keyOf('message')] });
    assert.deepEqual(rig.directives, [{ type: 'reply', questionId: 'q', text: 'yes' }]);
    assert.equal(rig.messages.find(({ id }) => id === 'EST402A').suppressed, true);
  });
});

describe('a `command` workload', () => {
  it('fails if its line is refused', async () => {
    const rig = await Rig.started('workloads: [{ name: A, command: halt nothing }]');
    rig.send({ type: 'delivered', id: [...rig.state.deliveries.keys()][0], error: 'There is no table "nothing".' });
    assert.match(rig.workload('A').reason, /failed with cc 8. There is no table/);
  });
});
