import assert from 'node:assert/strict';
import type { Listener } from '../../protocol/src/events.ts';
import { WIRE_LIMITS } from '../../protocol/src/limits.ts';
import { Refusal } from '../../shared/src/errors.ts';
import { connectedPair, execute, Network, upTo } from './network.ts';

const listenersOf = (count: number): Listener[] =>
  upTo(count).map((n) => ({ key: `key ${n}`, kind: 'message', text: `MESSAGE ${n} HAS COME` }));
const OUTPUT = { runId: 'r', step: 1, offset: 0, length: 10 };

describe('directives', () => {
  it('of one tick share a write, keep their order, and share a frame with neighbours of their kind', async () => {
    const { clock, gateway, agent } = await connectedPair();
    let writes = 0;
    agent.wires[0].controller.carry = (bytes) => (writes++, [bytes]);
    const before = gateway.links()[0].framesOut;
    gateway.send('core', execute('a'));
    gateway.send('CORE', execute('b'));
    gateway.send('core', execute('c', { kind: 'command' }));
    gateway.send('core', { type: 'cancel', runId: 'a' });
    gateway.send('core', { type: 'reply', questionId: 'q', text: 'YES' });
    gateway.send('absent', execute('d'));
    await clock.settle();
    assert.deepEqual(agent.host.history, ['execute a', 'execute b', 'execute c', 'cancel a', 'answer q YES']);
    assert.deepEqual([writes, gateway.links()[0].framesOut - before], [1, 4]);
  });

  it('larger than a frame arrive whole', async () => {
    const { clock, gateway, agent } = await connectedPair();
    const body = { steps: [{ name: 'main', run: 'é'.repeat(2_000_000) }] };
    gateway.send('core', execute('big', { body }));
    await clock.settle();
    assert.deepEqual(agent.host.orders[0].body, body);
  });

  it('come again while they stand, so a job starts when a full disk has room again', async () => {
    const { clock, controller, gateway, agent } = await connectedPair();
    const start = agent.host.execute;
    agent.host.execute = () => assert.fail('No space left');
    controller.host.standing = [execute('r1')];
    gateway.send('core', execute('r1'));
    await clock.advance(30_000);
    const cause = /could not start a job: No space left/;
    assert.match(gateway.links()[0].lastError!, cause);
    assert.deepEqual([agent.logged.matching(cause).length, controller.logged.matching(cause).length], [1, 1]);

    agent.host.execute = (order) => ((controller.host.standing = []), start(order));
    await clock.advance(30_000);
    assert.deepEqual([agent.host.history, agent.dials.length, gateway.links()[0].lastError], [['execute r1'], 1, null]);
  });

  it('do not come again and again while their answer is stuck with the host', async () => {
    const { clock, controller, agent } = await connectedPair();
    controller.host.standing = [execute('r1')];
    controller.host.fillDisk();
    agent.host.report();
    await clock.advance(60_000);
    assert.deepEqual(agent.host.history, []);
  });

  it('and tables do not pile up for an agent that reads slowly', async () => {
    const { clock, controller, gateway, agent } = await connectedPair();
    agent.wires[0].controller.hold();
    for (let round = 1; round <= 30; round++) {
      controller.host.table = { listeners: listenersOf(10_000 + round), awaitedEnds: [] };
      gateway.pushTables('core');
      for (const n of upTo(300)) gateway.send('core', execute(`r${n}`));
      await clock.advance(200);
    }
    assert.ok(gateway.links()[0].backlogBytes < WIRE_LIMITS.frameBytes);

    agent.wires[0].controller.release();
    await clock.settle();
    assert.deepEqual(agent.host.history, ['ems', 'ems', ...upTo(300).map((n) => `execute r${n}`)]);
    assert.equal(agent.host.listeners.length, 10_030);
  });

  it('cost an agent that never reads its connection, once there are too many', async () => {
    const { clock, controller, gateway, agent } = await connectedPair();
    agent.wires[0].controller.hold();
    for (const n of upTo(2 * WIRE_LIMITS.waitingDirectives)) gateway.send('core', { type: 'cancel', runId: `r${n}` });
    await clock.advance(4000);
    assert.deepEqual(
      [controller.host.history, controller.logged.matching(/orders unread/).length],
      [['+Core', '-Core'], 1],
    );
  });
});

describe('tables', () => {
  it('are pushed only when they have changed, and ahead of an order of the same tick', async () => {
    const { clock, controller, gateway, agent } = await connectedPair();
    gateway.pushTables('core');
    await clock.settle();
    controller.host.table.awaitedEnds.push({ table: 't', job: 'J' });
    gateway.send('core', execute('r1'));
    gateway.pushTables('core');
    await clock.settle();
    assert.deepEqual([agent.host.history, agent.host.awaitedEnds], [['scd', 'execute r1'], [{ table: 't', job: 'J' }]]);
  });

  it('take effect whole or not at all', async () => {
    const { clock, controller, gateway, agent } = await connectedPair();
    const listeners = (controller.host.table.listeners = listenersOf(40_000));
    agent.wires[0].controller.carry = (bytes) => [bytes.subarray(0, WIRE_LIMITS.frameBytes + 100)];
    gateway.pushTables('core');
    await clock.settle();
    assert.deepEqual(agent.host.history, []);
    agent.link.drop();
    await clock.advance(100);
    assert.deepEqual([agent.host.history, agent.host.listeners], [['ems', 'scd'], listeners]);
  });

  it('that are not available empty those that the agent had kept', async () => {
    const network = new Network();
    network.controller();
    const agent = network.agent();
    agent.host.listeners = listenersOf(1);
    await network.clock.settle();
    assert.deepEqual([agent.host.listeners, agent.link.status().state], [[], 'connected']);
  });

  it('can be acquired again, while there is a connection', async () => {
    const { clock, agent } = await connectedPair();
    await Promise.all([agent.link.acquire('scd'), clock.settle()]);
    assert.deepEqual(agent.host.history, ['scd']);
    const lost = agent.link.acquire('ems');
    agent.link.drop();
    await assert.rejects(lost, { kind: 'unreachable', message: /link was lost/ });
    await assert.rejects(agent.link.acquire('ems'), { kind: 'unreachable', message: /not connected/ });
  });
});

describe('queries', () => {
  it('get their own answers, in any order', async () => {
    const { clock, gateway, agent } = await connectedPair();
    const answers: (() => void)[] = [];
    agent.host.answer = (ask) =>
      new Promise((resolve) => answers.unshift(() => resolve({ matches: [], next: (ask as typeof OUTPUT).offset })));
    const asked = upTo(3).map((offset) => gateway.query('core', 'search', { runId: 'r', step: 1, text: '', offset }));
    await clock.settle();
    for (const answer of answers) answer();
    await clock.settle();
    assert.deepEqual(
      (await Promise.all(asked)).map(({ next }) => next),
      [1, 2, 3],
    );
  });

  it('put no more than two small frames of output ahead of an event', async () => {
    const { clock, controller, gateway, agent } = await connectedPair();
    const bytes = Buffer.alloc(3_000_000, 'output');
    agent.host.answer = async () => ({ offset: 0, bytes, size: bytes.length });
    const wire = agent.wires[0].agent;
    wire.hold();
    const asked = Promise.all(upTo(2).map(() => gateway.query('core', 'output', OUTPUT)));
    await clock.settle();
    assert.ok(wire.backlogBytes > 0 && wire.backlogBytes <= 2 * WIRE_LIMITS.bulkFrameBytes);

    agent.host.report();
    agent.wires[0].controller.hold();
    wire.release();
    await clock.settle();
    assert.deepEqual(controller.host.seqs, [1]);
    agent.wires[0].controller.release();
    await clock.settle();
    assert.ok((await asked).every((chunk) => bytes.equals(chunk.bytes)));
  });

  const failures = [
    ['a refusal', () => Promise.reject(new Refusal('not-found', 'No such run.')), 'not-found', /^No such run\.$/],
    ['an error', () => assert.fail('EIO'), 'failed', /could not answer: EIO/],
    [
      'too much',
      async () => ({ offset: 0, bytes: Buffer.alloc(9 << 20), size: 0 }),
      'failed',
      /over the limit.*Ask for less/,
    ],
    ['nothing', () => new Promise(() => {}), 'timeout', /Core did not answer within 30 s/],
  ] as const;
  for (const [what, answer, kind, message] of failures) {
    it(`are refused, and the link stays, when the agent gives ${what}`, async () => {
      const { clock, gateway, agent } = await connectedPair();
      agent.host.answer = answer;
      await Promise.all([
        assert.rejects(gateway.query('core', 'output', OUTPUT), { name: 'Refusal', kind, message }),
        clock.advance(30_000),
      ]);
      assert.equal(agent.dials.length, 1);
    });
  }

  it('are refused when there are too many, when the link is lost, and when there is none', async () => {
    const { clock, gateway, agent } = await connectedPair();
    const lost = upTo(WIRE_LIMITS.queries).map(() =>
      assert.rejects(gateway.query('core', 'output', OUTPUT), { kind: 'conflict', message: /link to Core was lost/ }),
    );
    await assert.rejects(gateway.query('core', 'output', OUTPUT), /busy/);
    await Promise.all([agent.link.stop(), clock.settle(), ...lost]);
    await assert.rejects(gateway.query('core', 'output', OUTPUT), {
      kind: 'conflict',
      message: /core is not connected/,
    });
  });
});
