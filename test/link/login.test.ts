import assert from 'node:assert/strict';
import { ABILITIES } from '@estafet/protocol/abilities';
import { WIRE_LIMITS } from '../../protocol/src/limits.ts';
import { AgentHost } from './hosts.ts';
import { connectedPair, execute, Network, partition, upTo } from './network.ts';

describe('logging in', () => {
  it('tells the host who has come, under the name that was added, and gives the tables before any order', async () => {
    const network = new Network();
    const { host, gateway } = network.controller();
    host.table = { listeners: [{ key: 'k', kind: 'command', text: 'GO' }], awaitedEnds: [] };
    host.standing = [execute('r1')];
    const agent = network.agent();
    agent.host.runs = { open: ['r0'], ended: ['old'] };
    await network.clock.settle();

    assert.deepEqual(host.logins, [
      { system: 'Core', identity: 'spool', slots: 32, acknowledgedSeq: 0, knownRuns: ['r0'], abilities: ABILITIES },
    ]);
    assert.deepEqual([agent.host.history, agent.host.listeners], [['ems', 'scd', 'execute r1'], host.table.listeners]);
    const [{ system, address, os, protocolVersion, agentVersion }] = gateway.links();
    assert.deepEqual([system, address, os, protocolVersion], ['Core', 'agent:1', process.platform, 1]);
    assert.match(agentVersion, /^\d+\.\d+\.\d+/);
    assert.equal(agent.link.status().state, 'connected');
  });

  it('carries far more known runs than a login frame could', async () => {
    const network = new Network();
    const { host } = network.controller();
    const runs = upTo(50_000).map((n) => `a-run-with-a-long-name-${n}`);
    network.agent().host.runs.open = runs;
    await network.clock.settle();
    assert.deepEqual(
      host.logins.map((login) => login.knownRuns),
      [runs],
    );
  });

  it('lets nothing flow until the login is durable, however long that takes', async () => {
    const network = new Network();
    const { host, gateway } = network.controller();
    const free = host.fillDisk();
    const agent = network.agent();
    agent.host.report();
    await network.clock.advance(60_000);
    gateway.send('core', execute('r1'));
    await network.clock.settle();
    assert.deepEqual([host.seqs, agent.host.history, gateway.links()], [[], [], []]);

    free();
    await network.clock.settle();
    assert.deepEqual([host.seqs, host.history], [[1], ['+Core']]);
  });

  const rejected = [
    [
      'a wrong secret',
      { secret: 'guess' },
      'credentials',
      /secret for core is wrong.*estafet agent add core --replace/,
    ],
    ['an unknown system', { system: 'edge' }, 'unknown-system', /edge was never added.*estafet agent add edge/],
  ] as const;
  for (const [what, membership, code, cause] of rejected) {
    it(`rejects ${what} as final, and both sides say why just once`, async () => {
      const network = new Network();
      const { host, gateway, logged } = network.controller();
      const agent = network.agent(membership);
      await network.clock.advance(30_000);

      assert.deepEqual(
        [logged.matching(cause).length, agent.logged.matching(cause).length, agent.final.length],
        [1, 1, 1],
      );
      assert.match(agent.final[0], cause);
      assert.match(agent.link.status().failures[0].cause, cause);
      assert.deepEqual(
        gateway.rejections().map((one) => [one.code, one.count]),
        [[code, agent.dials.length]],
      );
      assert.deepEqual(host.history, []);
    });
  }

  it("keeps a stranger's control characters out of the log", async () => {
    const network = new Network();
    const { gateway } = network.controller();
    await network.puppet().logIn({}, '\x1b[2J\nx');
    assert.equal(gateway.rejections()[0].system, '\\x1b[2J x');
  });

  it('ends the connection of a revoked agent at once, with the cause', async () => {
    const { clock, controller, agent } = await connectedPair();
    controller.host.systems.clear();
    controller.gateway.drop('CORE', 'It was removed.');
    await clock.settle();
    assert.deepEqual(agent.final, ['The controller at one:7777 rejected this agent. It was removed.']);
    await clock.advance(10_000);
    assert.deepEqual(controller.host.history, ['+Core', '-Core']);
  });

  for (const [version, outcome] of [
    [1, /Upgrade the agent/],
    [2, 2],
    [3, 3],
    [4, /Upgrade the controller/],
  ] as const) {
    it(`${typeof outcome === 'number' ? 'accepts' : 'rejects'} protocol version ${version} at a controller of version 3`, async () => {
      const network = new Network();
      const { gateway } = network.controller('one:7777', { protocolVersion: 3 });
      await network.puppet().logIn({ protocolVersion: version });
      if (typeof outcome === 'number') assert.equal(gateway.links()[0].protocolVersion, outcome);
      else assert.match(gateway.rejections()[0].cause, outcome);
    });
  }
});

describe('a second login under one name', () => {
  for (const [what, identity] of [
    ['another agent', 'other'],
    ['a copy of the data folder', 'spool'],
  ]) {
    it(`is rejected when it is ${what}, and the first stays connected`, async () => {
      const { network, clock, controller, agent } = await connectedPair();
      const host = new AgentHost();
      host.outbox.identity = identity;
      const second = network.agent({ system: 'CORE' }, { host });
      await clock.advance(20_000);
      assert.equal(second.final.length, 1);
      assert.match(second.final[0], /already connected as Core, from agent:1/);
      assert.equal(controller.logged.matching(/already connected/).length, 1);
      assert.deepEqual([controller.host.history, agent.dials.length], [['+Core'], 1]);
    });
  }

  it('replaces what is left of the same agent after one probe', async () => {
    const { clock, controller, agent } = await connectedPair();
    partition(agent.wires[0]);
    agent.link.drop();
    await clock.advance(WIRE_LIMITS.probeMs + 100);
    assert.deepEqual([controller.host.history, agent.final], [['+Core', '-Core', '+Core'], []]);
  });

  it('is not taken for a duplicate because of bytes that the dead connection still had under way', async () => {
    const { clock, controller, agent } = await connectedPair();
    const [old] = agent.wires;
    partition(old);
    agent.host.report();
    const lastBytes: Uint8Array[] = [];
    old.agent.carry = (bytes) => (lastBytes.push(bytes), [bytes]);
    old.agent.destroy = () => {};
    agent.link.drop();
    await clock.advance(200);
    old.agent.release();
    await clock.advance(3 * WIRE_LIMITS.probeMs);
    assert.deepEqual(
      [lastBytes.length, agent.final, controller.host.seqs, agent.link.status().state],
      [1, [], [1], 'connected'],
    );
  });

  it('gets in at once when the probe finds the old connection closed', async () => {
    const { clock, controller, agent } = await connectedPair();
    agent.wires[0].agent.hold();
    agent.link.drop();
    await clock.advance(100);
    agent.wires[0].agent.release();
    await clock.settle();
    assert.deepEqual(controller.host.history, ['+Core', '-Core', '+Core']);
  });

  it('with another spool waits until the heartbeats have found the first dead', async () => {
    const { network, clock, controller, agent } = await connectedPair();
    partition(agent.wires[0]);
    void agent.link.stop();
    const host = new AgentHost();
    host.outbox.identity = 'wiped';
    const second = network.agent({}, { host });
    await clock.advance(7000);
    assert.deepEqual(controller.host.history, ['+Core']);
    await clock.advance(6000);
    assert.deepEqual([controller.host.logins[1].identity, second.final], ['wiped', []]);
  });

  it('is judged again after its wait, in case it was revoked meanwhile', async () => {
    const { clock, controller, agent } = await connectedPair();
    partition(agent.wires[0]);
    agent.link.drop();
    await clock.advance(100);
    controller.host.systems.clear();
    controller.gateway.drop('core', 'It was removed.');
    await clock.advance(5000);
    assert.deepEqual(controller.host.history, ['+Core', '-Core']);
  });
});

describe('connections that have not logged in', () => {
  it('are closed after their time, even while bytes trickle in', async () => {
    const network = new Network();
    const { gateway } = network.controller();
    const wires = network.connect();
    wires.agent.write(Buffer.from('00000100', 'hex'));
    for (let second = 0; second < 12; second++) {
      assert.equal(wires.controller.closed, second > 10);
      wires.agent.write(Uint8Array.of(0));
      await network.clock.advance(1000);
    }
    assert.match(gateway.rejections()[0].cause, /No login came within 10 s/);
  });

  it('are limited in number, and cannot keep an agent out', async () => {
    const network = new Network();
    const { host } = network.controller();
    const idle = upTo(WIRE_LIMITS.strangers + 5).map(() => network.connect());
    network.agent();
    await network.clock.settle();
    assert.deepEqual([idle.findIndex((wires) => !wires.controller.closed), host.history], [6, ['+Core']]);
  });

  it('may say nothing but a login', async () => {
    const network = new Network();
    network.controller();
    const { say, heard, channel } = network.puppet();
    await say({ type: 'acquire', table: 'ems' });
    assert.deepEqual(
      [heard, channel.open],
      [[{ type: 'error', code: 'invalid-request', cause: 'Log in, and wait for the answer.' }], false],
    );
  });

  it('all get in when 2,000 agents come at once', async () => {
    const network = new Network();
    const { host, gateway } = network.controller();
    const agents = upTo(2000).map((n) => (host.add(`s${n}`), network.agent({ system: `s${n}` })));
    await network.clock.advance(12_000);
    assert.deepEqual([gateway.links().length, agents.filter((agent) => agent.dials.length > 1).length], [2000, 0]);
  });
});
