import assert from 'node:assert/strict';
import { copyFileSync, createWriteStream, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable, Writable } from 'node:stream';
import { gunzipSync, gzipSync } from 'node:zlib';
import { Refusal } from '@estafet/shared/errors';
import fc from 'fast-check';
import { encodeBackup } from '../../src/store/backup-format.ts';
import { restoreBackup, verifyBackup, writeBackup } from '../../src/store/backup.ts';
import { MemoryStore } from './memory-store.ts';
import { Rewound, type Store } from '../../src/store/store.ts';
import { assertWriterLeftItWhole, commitRange, contents, entry, lead, positions, put, useScratch } from './helpers.ts';

describe('a backup', () => {
  const scratch = useScratch();

  async function fill(store: Store) {
    await store.establish('site', 'identity', 'key and certificate');
    const term = await lead(store);
    await term.commit(entry(1), [put('a/b\0', 'line\r\n\u2028😀'), put('__proto__', '')]);
    await commitRange(term, 2, 400);
    await term.saveSnapshot({ position: 3, parts: ['é'.repeat(600_000), ''] });
    await term.resign();
    return store;
  }
  async function backUp(store: Store) {
    const path = join(scratch.folder(), 'site.backup');
    return { path, ...(await writeBackup(store, createWriteStream(path))) };
  }

  it('moves a site from SQLite to Redis and back, marked as restored', async () => {
    const origin = await fill(await scratch.open(scratch.folder()));
    const expected = await contents(origin);
    let from = origin;
    for (const place of [(await scratch.redis()).url, scratch.folder()]) {
      const { path, takenAt } = await backUp(from);
      assert.deepEqual(await restoreBackup(path, await scratch.open(place)), {
        takenAt,
        position: 400,
        keptAside: undefined,
      });
      from = await scratch.open(place);
      expected.documents[0][1] = { key: 'restored', value: takenAt };
      assert.deepEqual(await contents(from), expected);
    }
  });

  it('can be taken of a store where nothing has happened', async () => {
    const redis = await scratch.redis();
    const { path } = await backUp(await scratch.open(redis.url));
    await restoreBackup(path, await scratch.open(redis.url));
    await commitRange(await lead(await scratch.open(redis.url)), 1, 1);
  });

  for (const kind of ['SQLite', 'Redis']) {
    it(`is consistent while another process commits to ${kind}`, async () => {
      const place = kind === 'Redis' ? (await scratch.redis()).url : scratch.folder();
      const writer = scratch.program('writer', [place]);
      await writer.readTo(/^20$/);
      const store = await scratch.open(place);
      for (let round = 0; round < 3; round++) {
        const { path, position } = await backUp(store);
        await assert.rejects(restoreBackup(path, store, { replace: true }), /in use by a controller/);
        const copy = new MemoryStore();
        await restoreBackup(path, copy);
        assert.equal(await assertWriterLeftItWhole(copy, 20), position);
      }
    });

    it(`sends a controller that had read ${kind} before the restore back to the start`, async () => {
      const place = kind === 'Redis' ? (await scratch.redis()).url : scratch.folder();
      const { path } = await backUp(await fill(new MemoryStore()));
      const waiting = await scratch.open(place);
      const term = await lead(waiting);
      await commitRange(term, 1, 5);
      await term.resign();
      await positions(waiting);
      await restoreBackup(path, await scratch.open(place), { replace: true });
      await assert.rejects(waiting.readJournal(5, 10), Rewound);
      assert.equal((await waiting.readSnapshot())?.position, 3);
      assert.equal((await positions(waiting, 3)).length, 397);
    });
  }

  it('replaces a site only when told to, and keeps the old SQLite file aside', async () => {
    const { path } = await backUp(new MemoryStore());
    const folder = scratch.folder();
    const store = await fill(await scratch.open(folder));
    const old = await contents(store);
    await assert.rejects(restoreBackup(path, store), /already holds a site. Add --replace/);
    assert.ok(!readdirSync(folder).some((name) => name.includes('replaced')));
    const { keptAside = '' } = await restoreBackup(path, store, { replace: true });
    assert.deepEqual([await positions(store), statSync(keptAside).mode & 0o777], [[], 0o600]);
    const elsewhere = scratch.folder();
    copyFileSync(keptAside, join(elsewhere, 'estafet.db'));
    assert.deepEqual(await contents(await scratch.open(elsewhere)), old);
  });

  it('fails when its file cannot be written, and holds nothing back afterwards', async () => {
    const redis = await scratch.redis();
    const store = await fill(await scratch.open(redis.url));
    const full = new Writable({ write: (_chunk, _encoding, done) => done(new Error('no room')) });
    await assert.rejects(writeBackup(store, full), /no room/);
    assert.equal(await redis.call('hget', 'estafet:head', 'dump'), null);
  });

  it('of Redis gives way to a newer one, and says so', async () => {
    const store = await fill(await scratch.open((await scratch.redis()).url));
    const older = store.dump()[Symbol.asyncIterator]();
    await older.next();
    await verifyBackup((await backUp(store)).path);
    await assert.rejects(older.next(), /cut short: another backup/);
  });

  describe('is refused before anything is written', () => {
    let path: string;
    let sound: Buffer;
    beforeEach(async () => {
      ({ path } = await backUp(await fill(new MemoryStore())));
      sound = readFileSync(path);
    });
    const untouchable = { load: () => assert.fail('the store was touched') } as unknown as Store;
    const assertRefused = (cause: RegExp, at = path) =>
      assert.rejects(restoreBackup(at, untouchable), (error) => {
        assert.ok(error instanceof Refusal && error.message.includes(at), String(error));
        assert.match(error.message, cause);
        return true;
      });
    const edited = (from: string | RegExp, to: string) => gzipSync(gunzipSync(sound).toString().replace(from, to));

    const harms: [string, () => Buffer | string, RegExp][] = [
      ['if it is newer', () => edited('"format":1', '"format":2'), /newer Estafet: its format is 2/],
      ['if it was edited', () => edited('facts 7', 'facts 8'), /fails its checksum/],
      ['if its last line is gone', () => edited(/\{"kind":"end".*\n/, ''), /cut short/],
      ['if it is cut short', () => sound.subarray(0, -3), /cut short/],
      ['if another follows it', () => Buffer.concat([sound, sound]), /follows its end/],
      ['if it is empty', () => '', /cut short/],
      ['if it is text', () => 'name: nightly\n', /not an Estafet backup/],
      ['if it is some other archive', () => gzipSync('name: nightly\n'), /not an Estafet backup/],
    ];
    for (const [title, harm, cause] of harms) it(title, () => (writeFileSync(path, harm()), assertRefused(cause)));

    it('if it is missing or a folder', async () => {
      await assertRefused(/cannot be read \(ENOENT\)/, `${path}.gone`);
      await assertRefused(/not a file/, scratch.folder());
    });

    it('if its journal has a gap', async () => {
      const head = { kind: 'head', epoch: 1, position: 3, snapshotPosition: null };
      const records = Readable.from([head, ...[1, 3].map((position) => ({ kind: 'entry', ...entry(position) }))]);
      const chunks = await Readable.from(encodeBackup(new Date().toISOString(), records)).toArray();
      writeFileSync(path, gzipSync(chunks.join('')));
      await assertRefused(/journal has a gap/);
    });

    it('whichever byte of its content is changed', async () => {
      for (const offset of fc.sample(fc.integer({ min: 10, max: sound.length - 1 }), { seed: 3, numRuns: 25 })) {
        const bytes = Buffer.from(sound);
        bytes[offset] ^= 0xff;
        writeFileSync(path, bytes);
        await assertRefused(/damaged|not an Estafet backup/);
      }
    });
  });
});
