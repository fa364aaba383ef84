import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import fc from 'fast-check';
import { type RedisServer, startRedis } from '../../../test/support/redis.ts';
import { MemoryStore } from './memory-store.ts';
import { Fenced, Rewound, type Store, type StoreRecord } from '../../src/store/store.ts';
import { commitRange, contents, entry, lead, peer, positions, put, useScratch } from './helpers.ts';

/** Makes an empty site, and returns the function by which each of its controllers opens the store. */
type NewSite = () => () => Promise<Store>;

const AWKWARD = ['', ' ', '__proto__', 'a\0b', 'a/b', "'; --", '\r\n\u2028', 'é', '\uffff', '😀', '-', '+', '[', '('];

describe('the store contract', () => {
  const scratch = useScratch();

  describe('in memory', () => {
    contract(() => {
      const store = new MemoryStore();
      return async () => store;
    });

    it('fences a leader that is deposed', async () => {
      const store = new MemoryStore({ now: () => 5 });
      const old = await lead(store);
      store.depose();
      await old.lost;
      assert.deepEqual([old.epoch, (await lead(store, 'b')).epoch], [5, 6]);
      await assert.rejects(old.commit(entry(1), []), Fenced);
    });
  });

  describe('on SQLite', () =>
    contract(() => {
      const folder = scratch.folder();
      return () => scratch.open(folder);
    }));

  describe('on Redis', () => {
    let redis: RedisServer;
    let sites = 0;
    before(async () => (redis = await startRedis()));
    after(() => redis.stop());
    contract(() => {
      const url = `${redis.url}?prefix=site${++sites}`;
      return () => scratch.open(url);
    });
  });
});

function contract(newSite: NewSite) {
  let open: () => Promise<Store>;
  let store: Store;
  beforeEach(async () => {
    open = newSite();
    store = await open();
  });

  it('starts empty', async () => {
    const { snapshot, journal, documents } = await contents(store);
    assert.deepEqual([snapshot, journal, documents.flat(), await store.peers()], [undefined, [], [], []]);
  });

  it('shows a commit, entry and documents together, to whoever opens it next', async () => {
    const term = await lead(store);
    await term.commit(entry(1), [put('a', 'old'), put('b', 'gone'), { collection: 'users', key: 'a', value: 'user' }]);
    await term.commit(entry(2), [put('a', 'newer'), put('a', 'newest'), put('b', null), put('never', null)]);
    await store.close();
    const next = await open();
    assert.deepEqual(await next.readJournal(0, 10), [entry(1), entry(2)]);
    assert.deepEqual(await next.list('cycles', { limit: 10 }), [{ key: 'a', value: 'newest' }]);
    assert.deepEqual([await next.get('users', 'a'), await next.get('cycles', 'b')], ['user', undefined]);
  });

  it('reads the journal in pages', async () => {
    await commitRange(await lead(store), 1, 5);
    assert.deepEqual(await store.readJournal(1, 2), [entry(2), entry(3)]);
    assert.deepEqual(await store.readJournal(3, 9), [entry(4), entry(5)]);
    assert.deepEqual([await store.readJournal(5, 9), await store.readJournal(1, 0)], [[], []]);
  });

  it('tells a reader who is ahead of the journal to start again', async () => {
    await commitRange(await lead(store), 1, 2);
    await assert.rejects(store.readJournal(3, 10), Rewound);
  });

  it('keeps any text as it was given', async () => {
    const term = await lead(store);
    for (const [index, text] of AWKWARD.entries()) {
      await term.commit(entry(index + 1, text), [put(text, text)]);
      assert.deepEqual(await store.readJournal(index, 1), [entry(index + 1, text)]);
      assert.equal(await store.get('cycles', text), text);
    }
    assert.equal((await (await open()).list('cycles', { limit: 100 })).length, AWKWARD.length);
  });

  it('takes 20,000 changes in one commit, and lists them in one call', async () => {
    const changes = Array.from({ length: 20_000 }, (_, index) => put(`key ${index}`, `${index}`));
    await (await lead(store)).commit(entry(1), changes);
    assert.equal((await store.list('cycles', { limit: 30_000 })).length, 20_000);
  });

  it('lists any range in the order of the keys’ UTF-8 bytes', async () => {
    const key = fc.string({ unit: fc.constantFrom('a', 'b', '\0', '/', '%', 'é', '\uffff', '😀'), maxLength: 3 });
    const order = (a: string, b: string) => Buffer.from(a).compare(Buffer.from(b));
    const keys = [...new Set(fc.sample(key, { numRuns: 300, seed: 1 }))].sort(order);
    const neighbours = (['audit', 'history'] as const).map((collection) => ({ collection, key: 'a', value: '' }));
    await (await lead(store)).commit(entry(1), [...keys.map((key) => put(key, `<${key}>`)), ...neighbours]);
    const ranges = fc.record(
      { prefix: key, after: key, before: key, newestFirst: fc.boolean(), limit: fc.nat(40) },
      { requiredKeys: ['limit'] },
    );
    const agrees = fc.asyncProperty(ranges, async (range) => {
      const expected = keys
        .filter((key) => key.startsWith(range.prefix ?? ''))
        .filter((key) => range.after === undefined || order(key, range.after) > 0)
        .filter((key) => range.before === undefined || order(key, range.before) < 0)
        .map((key) => ({ key, value: `<${key}>` }));
      if (range.newestFirst) expected.reverse();
      assert.deepEqual(await store.list('cycles', range), expected.slice(0, range.limit));
    });
    await fc.assert(agrees, { seed: 2, numRuns: 400 });
  });

  it('lets the first value that is established stand', async () => {
    const other = await open();
    const standing = await Promise.all([store.establish('site', 'key', 'x'), other.establish('site', 'key', 'y')]);
    assert.equal(standing[0], standing[1]);
    assert.deepEqual(await store.list('site', { limit: 9 }), [{ key: 'key', value: standing[0] }]);
  });

  it('writes a repeated commit once', async () => {
    const term = await lead(store);
    await term.commit(entry(1), [put('a', '1')]);
    await term.commit(entry(1), [put('a', '1')]);
    await term.commit(entry(2), []);
    assert.deepEqual(await positions(store), [1, 2]);
  });

  for (const [what, wrong] of Object.entries({
    'leaves a gap': entry(4),
    'differs from the one there': entry(2, 'x'),
  })) {
    it(`ends the term at an entry that ${what}`, async () => {
      const term = await lead(store);
      await commitRange(term, 1, 2);
      await assert.rejects(term.commit(wrong, [put('a', '1')]), Fenced);
      await term.lost;
      await assert.rejects(term.commit(entry(3), []), Fenced);
      assert.deepEqual([await positions(store), await store.get('cycles', 'a')], [[1, 2], undefined]);
      await (await lead(store)).commit(entry(3), []);
    });
  }

  it('does not take a new leader’s entry for a repeat of its predecessor’s', async () => {
    const first = await lead(store);
    await first.commit(entry(1), []);
    await first.resign();
    await assert.rejects((await lead(store, 'b')).commit(entry(1), [put('a', '1')]), Fenced);
  });

  it('has one leader at a time, each with a higher epoch', async () => {
    const started = Date.now();
    const other = await open();
    const first = await lead(store);
    assert.deepEqual([await other.tryLead(peer('b')), await store.tryLead(peer('a'))], [undefined, undefined]);
    const leaders = (await store.peers()).filter(({ leader }) => leader);
    assert.deepEqual(leaders, [{ ...peer('a'), leader: true, alive: true }]);
    let wasLost = false;
    void first.lost.then(() => (wasLost = true));
    await first.resign();
    const second = await lead(other, 'b');
    assert.ok(first.epoch >= started && second.epoch > first.epoch);
    await assert.rejects(first.commit(entry(1), []), Fenced);
    await assert.rejects(first.saveSnapshot({ position: 0, parts: [] }), Fenced);
    await first.resign();
    await second.commit(entry(1), []);
    assert.equal(wasLost, false);
  });

  it('gives back a snapshot’s parts as they were, however long', async () => {
    const term = await lead(store);
    await commitRange(term, 1, 1);
    for (const parts of [['', `x${'😀'.repeat(400_000)}`, '', ...AWKWARD], [], ['short']]) {
      await term.saveSnapshot({ position: 1, parts });
      assert.deepEqual(await (await open()).readSnapshot(), { position: 1, parts });
    }
  });

  it('shows a gap to a reader whom a snapshot has passed, even with nothing after it', async () => {
    const term = await lead(store);
    await commitRange(term, 1, 5);
    await term.saveSnapshot({ position: 5, parts: ['state'] });
    assert.deepEqual([await positions(store, 2), await positions(store, 5)], [[5], []]);
    await term.resign();
    await commitRange(await lead(await open()), 6, 6);
    assert.deepEqual(await positions(store, 5), [6]);
  });

  it('commits while a snapshot is saved, and keeps the newest of several', async () => {
    const term = await lead(store);
    await commitRange(term, 1, 3);
    const save = (position: number) => term.saveSnapshot({ position, parts: [`${position}`.repeat(1_000_000)] });
    await Promise.all([save(2), save(3), save(1), commitRange(term, 4, 9)]);
    assert.deepEqual(await store.readSnapshot(), { position: 3, parts: ['3'.repeat(1_000_000)] });
    assert.deepEqual(await positions(store, 3), [4, 5, 6, 7, 8, 9]);
    await assert.rejects(term.saveSnapshot({ position: 10, parts: [] }), /ahead of entry 9/);
  });

  it('dumps one moment, whatever is committed, deleted and snapshotted meanwhile', async () => {
    const term = await lead(store);
    const keys = Array.from({ length: 600 }, (_, index) => `${index}`);
    const initial = keys.map((key) => put(key, 'then'));
    await term.commit(entry(1), initial);
    await term.saveSnapshot({ position: 1, parts: ['then', 'then'] });
    await commitRange(term, 2, 3);
    const then = await contents(store);

    const records: StoreRecord[] = [];
    let position = 3;
    for await (const record of (await open()).dump()) {
      records.push(record);
      if (records.length > 6 && records.length % 150 !== 0) continue;
      position += 1;
      const touched = keys.filter((_, index) => index % 12 === position % 12 || index % 50 === 0);
      const changes = touched.flatMap((key, index) => [put(key, index % 2 ? 'now' : null), put(`${key}+`, 'new')]);
      await term.commit(entry(position), changes);
      await term.saveSnapshot({ position, parts: ['now'] });
    }
    const copy = await newSite()();
    await copy.load(Readable.from(records), { replace: false });
    assert.deepEqual(await contents(copy), then);
  });

  describe('loading a dump', () => {
    const farEpoch = 9e12;
    const records: StoreRecord[] = [
      { kind: 'head', epoch: farEpoch, position: 1, snapshotPosition: null },
      { kind: 'entry', ...entry(1, 'loaded') },
      { kind: 'document', collection: 'users', key: 'a', value: 'first' },
      { kind: 'document', collection: 'users', key: 'a', value: 'later' },
    ];
    async function fill() {
      const term = await lead(store);
      await term.commit(entry(1), [put('old', 'old')]);
      await commitRange(term, 2, 3);
      await term.saveSnapshot({ position: 2, parts: ['old'] });
      return term;
    }

    it('is refused while a controller leads, and over a site unless it is to be replaced', async () => {
      const term = await fill();
      await assert.rejects((await open()).load(Readable.from(records), { replace: true }), /in use by a controller/);
      await term.resign();
      await assert.rejects(store.load(Readable.from(records), { replace: false }), /already holds a site/);
      assert.deepEqual(await positions(store), [2, 3]);
    });

    it('leaves nothing of the site that it replaces, and outranks the dump’s epoch', async () => {
      await (await fill()).resign();
      await store.load(Readable.from(records), { replace: true });
      const { snapshot, journal, documents } = await contents(await open());
      assert.deepEqual([snapshot, journal], [undefined, [entry(1, 'loaded')]]);
      assert.deepEqual(documents.flat(), [{ key: 'a', value: 'later' }]);
      const term = await lead(store);
      assert.equal(term.epoch, farEpoch + 1);
      await commitRange(term, 2, 2);
    });

    it('changes nothing if the dump breaks off', async () => {
      await (await fill()).resign();
      const before = await contents(store);
      async function* broken() {
        yield* records;
        throw new Error('broken off');
      }
      await assert.rejects(store.load(broken(), { replace: true }), /broken off/);
      assert.deepEqual(await contents(store), before);
      await commitRange(await lead(store), 4, 4);
    });
  });
}
