import assert from 'node:assert/strict';
import fc from 'fast-check';
import type { NumberedEvent } from '../../protocol/src/events.ts';
import { WIRE_LIMITS } from '../../protocol/src/limits.ts';
import { result } from '../../protocol/test/support/samples.ts';
import { AgentHost } from './hosts.ts';
import { connectedPair, execute, Network, partition, upTo } from './network.ts';

const numbered = (...seqs: number[]): NumberedEvent[] =>
  seqs.map((seq) => ({ seq, event: { type: 'command', at: 0, keys: [], text: '' } }));

describe('events', () => {
  it('of mixed kinds reach the host in order and in one call, with no time passing', async () => {
    const { clock, controller, agent } = await connectedPair();
    const at = clock.now();
    agent.host.outbox.append([
      { type: 'job-started', runId: 'r', at, steps: [], from: 1 },
      { type: 'step-ended', runId: 'r', at, result },
      { type: 'step-ended', runId: 'r', at, result },
      { type: 'job-ended', runId: 'r', at, cc: 4, abend: null, failed: false },
    ]);
    await clock.settle();
    assert.deepEqual(controller.host.batches, [agent.host.outbox.events.map((one) => ({ ...one, ageMs: 0 }))]);
  });

  it("are aged by the agent's clock alone, and its skew is shown", async () => {
    const network = new Network();
    const { host, gateway } = network.controller();
    const behind = { ...network.clock, now: () => network.clock.now() - 120_000 };
    const agent = network.agent({}, { clock: behind });
    agent.host.outbox.append([{ type: 'command', at: behind.now() - 700, keys: [], text: '' }]);
    await network.clock.advance(2000);
    assert.deepEqual(
      [host.batches[0][0].ageMs, gateway.links()[0].skewMs, agent.link.status().connection?.skewMs],
      [700, -120_000, 120_000],
    );
  });

  it("have no age below zero when the agent's clock has been set back", async () => {
    const network = new Network();
    const { host } = network.controller();
    network.agent().host.outbox.append([{ type: 'command', at: network.clock.now() + 60_000, keys: [], text: '' }]);
    await network.clock.advance(2000);
    assert.equal(host.batches[0][0].ageMs, 0);
  });

  it('are acknowledged on the next order, at the cost of no frame', async () => {
    const { clock, gateway, agent } = await connectedPair();
    const before = gateway.links()[0].framesOut;
    agent.host.report();
    await clock.settle();
    gateway.send('core', execute('r1'));
    await clock.settle();
    assert.equal(agent.host.outbox.acknowledgedSeq, 1);
    await clock.advance(1000);
    assert.equal(gateway.links()[0].framesOut, before + 1);
  });

  it('are acknowledged together after a short delay if no order comes', async () => {
    const { clock, gateway, agent } = await connectedPair();
    const before = gateway.links()[0].framesOut;
    for (let i = 0; i < 5; i++) await (agent.host.report(), clock.settle());
    await clock.advance(WIRE_LIMITS.acknowledgeDelayMs);
    assert.deepEqual([agent.host.outbox.acknowledgedSeq, gateway.links()[0].framesOut], [5, before + 1]);
  });

  it('of a long backlog flow without waiting for any timer', async () => {
    const { clock, controller, agent } = await connectedPair();
    agent.host.report(30_000);
    await clock.settle();
    assert.deepEqual(controller.host.seqs, upTo(30_000));
  });

  it('wait in the spool while the disk is full, unacknowledged and without loss of the link', async () => {
    const { clock, controller, gateway, agent } = await connectedPair();
    const free = controller.host.fillDisk();
    agent.host.report(10_000);
    await clock.advance(120_000);
    assert.deepEqual(
      [gateway.links()[0].eventsUnderWay, agent.host.outbox.acknowledgedSeq],
      [WIRE_LIMITS.greatestWindow, 0],
    );

    free();
    await clock.advance(100);
    assert.deepEqual(
      [controller.host.seqs, agent.host.outbox.acknowledgedSeq, agent.dials.length],
      [upTo(10_000), 10_000, 1],
    );
  });

  it('are bounded in bytes as well as in number', async () => {
    const { clock, controller, gateway, agent } = await connectedPair();
    const free = controller.host.fillDisk();
    agent.host.report(40, 'x'.repeat(600_000));
    await clock.settle();
    assert.equal(gateway.links()[0].eventsUnderWay, 7);
    free();
    await clock.settle();
    assert.deepEqual([controller.host.seqs, agent.dials.length], [upTo(40), 1]);
  });

  it('that were received but are not yet durable are not acknowledged by a new login', async () => {
    const { clock, controller, agent } = await connectedPair();
    const free = controller.host.fillDisk();
    agent.host.report(3);
    await clock.settle();
    agent.link.drop();
    await clock.advance(5000);
    assert.equal(agent.host.outbox.acknowledgedSeq, 0);
    free();
    await clock.settle();
    assert.deepEqual([controller.host.seqs, agent.host.outbox.acknowledgedSeq], [[1, 2, 3], 3]);
  });

  it('are sent again when their commit has failed', async () => {
    const { clock, controller, agent } = await connectedPair();
    const { host } = controller;
    const receive = host.receive;
    host.receive = () => ((host.receive = receive), Promise.reject(new Error('The store failed.')));
    agent.host.report(2);
    await clock.advance(1000);
    assert.deepEqual([host.seqs, agent.logged.matching(/The store failed/).length], [[1, 2], 1]);
  });

  it('count once when they are repeated', async () => {
    const network = new Network();
    const { host } = network.controller();
    const { logIn, say } = network.puppet();
    await logIn();
    for (const seqs of [
      [1, 2],
      [1, 2],
      [2, 3],
    ])
      await say({ type: 'events', events: numbered(...seqs) });
    assert.deepEqual(host.seqs, [1, 2, 3]);
  });

  it('sent just before a logout still count', async () => {
    const { clock, controller, agent } = await connectedPair();
    agent.host.report();
    await Promise.all([agent.link.stop(), clock.settle()]);
    assert.deepEqual([controller.host.seqs, controller.host.history], [[1], ['+Core', '-Core']]);
  });

  const forbidden = [
    ['beyond the window', {}, upTo(WIRE_LIMITS.greatestWindow + 1), 'invalid-request'],
    ['under another id', { agentId: 99 }, [1], 'invalid-agent-id'],
    ["under another system's name", { system: 'edge' }, [1], 'invalid-agent-id'],
    ['of another epoch', { epoch: 0 }, [1], 'stale-epoch'],
  ] as const;
  for (const [what, stamp, seqs, code] of forbidden) {
    it(`${what} cost the connection and count for nothing`, async () => {
      const network = new Network();
      const { host } = network.controller();
      const { logIn, say, channel, heard } = network.puppet();
      await logIn();
      Object.assign(channel.stamp, stamp);
      await say({ type: 'events', events: numbered(...seqs) });
      assert.deepEqual(
        [host.seqs, host.history, (heard.at(-1) as { code: string }).code],
        [[], ['+Core', '-Core'], code],
      );
    });
  }

  it('arrive once and in order, as orders do at least once, over a network that drops, repeats, splits and parts', async () => {
    const mishap = fc.constantFrom('none', 'none', 'none', 'split', 'repeat', 'drop', 'partition');
    const property = fc.asyncProperty(fc.array(mishap, { minLength: 20, maxLength: 80 }), async (planned) => {
      const mishaps = [...planned];
      const network = new Network();
      network.onWires = (wires) => {
        wires.agent.carry = wires.controller.carry = (bytes) => {
          const next = mishaps.shift();
          if (next === 'partition') partition(wires);
          if (next === 'split') return [bytes.subarray(0, 3), bytes.subarray(3, 40), bytes.subarray(40)];
          return next === 'repeat' ? [bytes, bytes] : next === 'drop' || next === 'partition' ? [] : [bytes];
        };
      };
      const { host, gateway } = network.controller();
      const agent = network.agent();
      agent.host.runs.open = ['known'];
      let rounds = 0;
      for (; mishaps.length > 0; rounds++) {
        agent.host.report(3);
        host.standing = [
          ...host.standing.filter(
            (one) => one.type === 'execute' && !agent.host.history.includes(`execute ${one.order.runId}`),
          ),
          execute(`r${rounds}`),
        ];
        gateway.send('core', execute(`r${rounds}`));
        await network.clock.advance(3000);
        assert.ok(agent.host.outbox.acknowledgedSeq <= host.seqs.length);
      }
      await network.clock.advance(25_000);
      assert.deepEqual([host.seqs, agent.host.outbox.acknowledgedSeq, agent.final], [upTo(3 * rounds), 3 * rounds, []]);
      assert.equal(new Set(agent.host.orders.map((order) => order.runId)).size, rounds);
      assert.ok(host.logins.every((login) => login.knownRuns.join() === 'known'));
      assert.match(host.history.join(''), /^(\+Core-Core)*\+Core$/);
    });
    await fc.assert(property, { seed: 3, numRuns: 60 });
  });
});

describe('reconciling at login', () => {
  async function loginWith(position: number | undefined, eventsSinceStart = 0) {
    const network = new Network();
    const controller = network.controller().host;
    if (position !== undefined) controller.positions.set('Core spool', position);
    const host = new AgentHost();
    host.report(8);
    host.outbox.acknowledgedSeq = 5;
    host.runs = { open: ['open'], ended: ['ended'] };
    network.agent({}, { host });
    host.report(eventsSinceStart);
    await network.clock.advance(1000);
    return [
      controller.logins.map(({ identity, knownRuns }) => [identity, knownRuns]),
      controller.seqs,
      host.outbox.acknowledgedSeq,
    ];
  }

  it('goes on from the position of a controller that has events whose acknowledgement was lost', async () => {
    assert.deepEqual(await loginWith(7), [[['spool', ['open']]], [8], 8]);
  });

  it('tells its host of a login, so that files and questions are reported again', async () => {
    const network = new Network();
    network.controller();
    const host = new AgentHost();
    network.agent({}, { host });
    await network.clock.advance(1000);
    assert.equal(host.logins, 1);
  });

  for (const position of [2, undefined]) {
    it(`names every remembered run to a restored controller, whose position is ${position}`, async () => {
      assert.deepEqual(await loginWith(position), [[['spool', ['ended', 'open']]], [6, 7, 8], 8]);
    });
  }

  it('gives an old copy of the data folder a new identity before the host hears of it', async () => {
    assert.deepEqual(await loginWith(9), [[['spool renewed', ['ended', 'open']]], [6, 7, 8], 8]);
  });

  it('knows an old copy that has caught up in number since its start, and loses none of its new events', async () => {
    assert.deepEqual(await loginWith(9, 2), [[['spool renewed', ['ended', 'open']]], [6, 7, 8, 9, 10], 10]);
  });
});
