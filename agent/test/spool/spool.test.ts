import assert from 'node:assert/strict';
import { appendFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Refusal } from '@estafet/shared/errors';
import { createLogger } from '@estafet/shared/logging';
import { type Disk, FileDisk } from '../../src/host/disk.ts';
import { Spool } from '../../src/spool/spool.ts';
import { StoredTables } from '../../src/spool/tables.ts';
import { ManualClock, MemoryDisk, seededRandom } from '../support/simulated-host.ts';

const logger = createLogger('spool', 'silent');
const message = (text: string) => ({ type: 'command' as const, at: 0, keys: [], text });
const texts = (spool: Spool) => spool.read(0, Infinity).map(({ event }) => ('text' in event ? event.text : ''));

describe('the spool', () => {
  let clock: ManualClock;
  let disk: MemoryDisk;
  let identities = 0;
  const open = (on: Disk = disk, segmentBytes = 600) =>
    new Spool({ disk: on, clock, logger, segmentBytes, newIdentity: () => `id${++identities}` });

  beforeEach(() => ([clock, disk] = [new ManualClock(), new MemoryDisk()]));

  async function fill(spool: Spool, commits: number) {
    for (let n = 1; n <= commits; n++) {
      spool.append(message(`é\n${n}`));
      spool.put('count', n);
      await clock.advance();
    }
  }

  it('shows events only once they are durable, and syncs once for all that came together', async () => {
    const spool = open();
    let heard = 0;
    spool.onAppend(() => heard++);
    assert.deepEqual([spool.append(message('a')), spool.append(message('b'))], [1, 2]);
    assert.deepEqual([texts(spool), spool.lastSeq], [[], 0]);
    await clock.advance();
    assert.deepEqual([texts(spool), disk.syncs, heard], [['a', 'b'], 1, 1]);
  });

  it('syncs what a dead agent wrote and did not sync, before it shows it', async () => {
    await fill(open(), 1);
    const synced = new Map(disk.synced);
    await fill(open(), 1);
    disk.synced = synced;
    const next = disk.afterCrash();
    assert.equal(texts(open(next)).length, 2);
    assert.equal(texts(open(next.afterCrash(() => 0))).length, 2);
  });

  it('keeps events, values, acknowledgements and its identity in real files, and repairs a torn tail', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'spool-'));
    try {
      const spool = open(new FileDisk(folder), 1e6);
      await fill(spool, 3);
      spool.put('__proto__', 'ordinary');
      spool.acknowledge(2);
      spool.close();
      appendFileSync(join(folder, '0000000001.log'), '12345678 9 . {"seq":4,"eve');
      const again = open(new FileDisk(folder), 1e6);
      assert.deepEqual([again.identity, again.get('count'), again.get('__proto__')], [spool.identity, 3, 'ordinary']);
      again.append(message('after'));
      again.close();
      const third = open(new FileDisk(folder));
      assert.deepEqual(texts(third), ['é\n3', 'after']);
      third.close();
    } finally {
      rmSync(folder, { recursive: true });
    }
  });

  it('does not take the room that it keeps ahead for a torn tail, in the newest segment or an older one', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'spool-'));
    const warnings: unknown[] = [];
    const watchful = Object.assign(Object.create(logger), { warn: (about: unknown) => warnings.push(about) });
    try {
      for (let life = 1; life <= 3; life++) {
        const options = { clock, logger: watchful, segmentBytes: 600, newIdentity: () => 'id' };
        const spool = new Spool({ disk: new FileDisk(folder), ...options });
        await fill(spool, 10);
        assert.equal(texts(spool).length, 10 * life);
        spool.close();
      }
      assert.deepEqual(warnings, []);
    } finally {
      rmSync(folder, { recursive: true });
    }
  });

  it('has made a new identity durable when renewIdentity returns', () => {
    const spool = open();
    const before = spool.identity;
    spool.renewIdentity();
    assert.notEqual(spool.identity, before);
    assert.equal(open(disk.afterCrash(() => 0)).identity, spool.identity);
  });

  it('reads a long backlog from the disk, in order and in pieces', async () => {
    const spool = open(disk, 20_000);
    for (let n = 1; n <= 6000; n++) {
      spool.append(message(String(n)));
      if (n % 100 === 0) await clock.advance();
    }
    for (const reader of [spool, open(disk.afterCrash())]) {
      for (let seq = 0; seq < 6000; seq += 750) {
        const expected = Array.from({ length: 750 }, (_, index) => seq + index + 1);
        assert.deepEqual(
          reader.read(seq, 750).map((numbered) => numbered.seq),
          expected,
        );
      }
    }
  });

  it('stays small while old values live on, and drops no event that is not acknowledged', async () => {
    const spool = open();
    spool.put('old', 'kept');
    await fill(spool, 200);
    await clock.advance(60_000);
    assert.equal(texts(open(disk.afterCrash())).length, 200);
    spool.acknowledge(199);
    await clock.advance(60_000);
    assert.deepEqual(texts(open(disk.afterCrash())), ['é\n200']);
    spool.acknowledge(200);
    await clock.advance(60_000);
    assert.ok(disk.bytes < 1500, `${disk.bytes} bytes`);
    const again = open(disk.afterCrash());
    assert.deepEqual([again.get('old'), again.get('count'), again.lastSeq], ['kept', 200, 200]);
  });

  it('makes nothing durable on a full disk, and all of it when space returns', async () => {
    const spool = open();
    let isDurable = false;
    disk.changesLeft = 0;
    await fill(spool, 3);
    void spool.durable().then(() => (isDurable = true));
    await clock.advance(5000);
    assert.deepEqual([spool.isStalled, isDurable, texts(spool)], [true, false, []]);
    disk.changesLeft = Infinity;
    await clock.advance(1000);
    assert.deepEqual([spool.isStalled, isDurable, texts(open(disk.afterCrash())).length], [false, true, 3]);
  });

  it('refuses a newer format, and a missing segment, by name', async () => {
    await fill(open(), 20);
    const newer = disk.afterCrash();
    newer.files.set('0000000001.log', Buffer.from('estafet-spool 2\nanything'));
    assert.throws(() => open(newer), /\/spool\/0000000001.log has spool format 2.*reads format 1/);
    disk.files.delete('0000000002.log');
    assert.throws(() => open(), /0000000003.log is damaged \(what comes before it is missing\)/);
  });

  it('after any damage either refuses and touches nothing, or loses at most its last commit', async () => {
    await fill(open(), 12);
    const outcomes = new Set<string>();
    for (let seed = 0; seed < 3000; seed++) {
      const random = seededRandom(seed);
      const damaged = disk.afterCrash();
      const name = damaged.list()[random(damaged.files.size)];
      const file = damaged.read(name);
      const at = random(file.length);
      const inserted = Buffer.from(Array.from({ length: random(3) }, () => [0, 10, 32, random(256)][random(4)]));
      damaged.files.set(name, Buffer.concat([file.subarray(0, at), inserted, file.subarray(at + random(2))]));
      const before = new Map(damaged.files);
      try {
        const spool = open(damaged);
        const count = spool.get<number>('count')!;
        assert.ok(count >= 11, `seed ${seed}`);
        assert.deepEqual(
          texts(spool),
          Array.from({ length: count }, (_, index) => `é\n${index + 1}`),
          `seed ${seed}`,
        );
        outcomes.add(`kept ${count}`);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        assert.match(error.message, new RegExp(name));
        assert.deepEqual(damaged.files, before);
        outcomes.add('refused');
      }
    }
    assert.deepEqual([...outcomes].sort(), ['kept 11', 'kept 12', 'refused']);
  });

  it('keeps all that was durable, and each event with its state, through power cuts at any write', async () => {
    for (let seed = 0; seed < 40; seed++) {
      const random = seededRandom(seed);
      let [on, promised, acknowledged] = [new MemoryDisk(), 0, 0];
      for (let life = 0; life < 6; life++) {
        clock = new ManualClock();
        const spool = open(on);
        const { lastSeq, acknowledgedSeq } = spool;
        assert.ok(lastSeq >= promised && acknowledgedSeq <= acknowledged, `seed ${seed}`);
        assert.equal(spool.get('count') ?? 0, lastSeq, `seed ${seed}`);
        assert.equal(spool.get('first'), lastSeq > 0 ? 'here' : undefined, `seed ${seed}`);
        assert.equal(texts(spool).length, lastSeq - acknowledgedSeq, `seed ${seed}`);
        if (lastSeq === 0) spool.put('first', 'here');
        for (on.changesLeft = random(60); !spool.isStalled; await clock.advance(random(80))) {
          spool.put('count', spool.append(message('x'.repeat(random(200)))));
          if (random(3) === 0) spool.acknowledge((acknowledged = spool.lastSeq));
        }
        [on, promised] = [on.afterCrash(random), spool.lastSeq];
      }
    }
  });

  it("keeps the controller's last tables, and writes them only when they change", async () => {
    const tables = new StoredTables(open());
    const changes: string[] = [];
    tables.onChange((name) => changes.push(name));
    for (let times = 0; times < 2; times++) tables.set('listeners', [{ key: 'k', kind: 'command', text: 'GO' }]);
    await clock.advance();
    const again = new StoredTables(open(disk.afterCrash()));
    assert.deepEqual([changes, again.get('listeners').length, again.get('awaitedEnds')], [['listeners'], 1, []]);
  });
});
