import assert from 'node:assert/strict';
import { WIRE_LIMITS } from '../../protocol/src/limits.ts';
import { StreamFailure } from '../../protocol/src/streams.ts';
import { Network, upTo } from './network.ts';

const CHUNK = 100_000;
const REQUEST = { kind: 'fetch', runId: 'r', fetch: 0, source: 0, from: { file: 1, offset: 2 ** 33 } } as const;

/** Core reads from Edge, whose source gives as many chunks as it is asked for, up to `chunks`. */
async function relayed(chunks = Infinity, failure?: Error) {
  const network = new Network();
  const controller = network.controller();
  controller.host.add('Edge');
  const [reader, sender] = [network.agent(), network.agent({ system: 'edge' })];
  const source = { givenBytes: 0, open: 0, subjects: [] as unknown[] };
  controller.host.sourceOf = (_system, { from }) => ({
    system: 'edge',
    subject: { kind: 'offer', file: 'f', steps: [], from },
  });
  sender.host.serve = async function* (subject) {
    source.subjects.push(subject);
    source.open++;
    try {
      for (let index = 0; index < chunks; index++, source.givenBytes += CHUNK) yield Buffer.alloc(CHUNK, index);
    } finally {
      source.open--;
    }
    if (failure) throw failure;
  };
  await network.clock.settle();
  const open = () => reader.host.controller.read(REQUEST, new AbortController().signal);
  const settled = async <Result>(promise: Promise<Result>) => {
    promise.catch(() => {});
    await network.clock.settle();
    return promise;
  };
  const readAll = async (stream = open()) => {
    const parts = [];
    for await (const part of stream) parts.push(part);
    return Buffer.concat(parts);
  };
  return { network, controller, reader, sender, source, open, settled, readAll };
}

describe('a stream from one agent to another', () => {
  it('arrives whole and in order', async () => {
    const { source, settled, readAll } = await relayed(60);
    const bytes = await settled(readAll());
    assert.ok(bytes.equals(Buffer.concat(upTo(60).map((number) => Buffer.alloc(CHUNK, number - 1)))));
    assert.deepEqual(source.subjects, [{ kind: 'offer', file: 'f', steps: [], from: REQUEST.from }]);
  });

  it('stops at its credit while the reader takes nothing, and at its source when the reader leaves', async () => {
    const { source, open, settled } = await relayed();
    const stream = open();
    await settled(stream.next());
    assert.ok(source.givenBytes > WIRE_LIMITS.streamCreditBytes);
    assert.ok(source.givenBytes <= 2 * WIRE_LIMITS.streamCreditBytes + CHUNK, `${source.givenBytes} bytes`);
    await settled(stream.return());
    assert.equal(source.open, 0);
  });

  it('puts no more than its window ahead of an event on a line that stands still', async () => {
    const { network, controller, sender, open, settled } = await relayed();
    const wire = sender.wires[0].agent;
    wire.hold();
    const first = open().next();
    await network.clock.settle();
    assert.ok(wire.backlogBytes > 0 && wire.backlogBytes < WIRE_LIMITS.leastStreamWindowBytes + 1024);
    const before = wire.backlogBytes;
    sender.host.report();
    assert.ok(wire.backlogBytes > before, 'The event is written at once.');
    wire.release();
    await settled(first);
    assert.deepEqual(controller.host.seqs, [1]);
  });

  it('rests after an event, and is not starved by events that never end', async () => {
    const { network, sender, source, open, settled, readAll } = await relayed(100);
    const stream = open();
    await settled(stream.next());
    sender.host.report();
    const [before, reading] = [source.givenBytes, readAll(stream)];
    for (let ms = 10; ms < WIRE_LIMITS.longestStreamRestMs; ms += 10) {
      await network.clock.advance(10);
      sender.host.report();
    }
    assert.equal(source.givenBytes, before);
    await network.clock.advance(10);
    sender.host.report();
    await settled(reading);
    assert.equal(source.givenBytes, 100 * CHUNK);
  });

  it("gives the reader its source's failure, and leaves the links up", async () => {
    const { controller, settled, readAll } = await relayed(3, new StreamFailure('not-found', 'it is gone'));
    await assert.rejects(settled(readAll()), { kind: 'not-found', message: 'it is gone' });
    assert.equal(controller.gateway.links().length, 2);
  });

  it('names the agent that has gone, as a cause that may pass', async () => {
    const { sender, open, settled, readAll } = await relayed();
    const stream = open();
    await settled(stream.next());
    await settled(sender.link.disconnect());
    await assert.rejects(settled(readAll(stream)), { message: 'the agent of edge is away', isPassing: true });
  });

  it('is turned away for now when the link has its fill of them', async () => {
    const { open, settled } = await relayed();
    const streams = upTo(WIRE_LIMITS.streams).map(open);
    await settled(Promise.all(streams.map((stream) => stream.next())));
    await assert.rejects(settled(open().next()), { message: /other transfers/, isPassing: true });
    await settled(streams[0].return());
    assert.equal((await settled(open().next())).done, false);
  });

  it('is never asked of an agent of release 1.0.0', async () => {
    const { network, controller, sender, open, settled } = await relayed();
    await settled(sender.link.stop());
    const old = network.puppet();
    await old.logIn({}, 'edge');
    await assert.rejects(settled(open().next()), { message: /edge is too old/, isPassing: true });
    assert.ok(!old.heard.some(({ type }) => type.startsWith('stream')));
    assert.equal(controller.gateway.links().length, 2);
  });
});
