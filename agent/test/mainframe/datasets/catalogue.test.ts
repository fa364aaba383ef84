import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { Catalogue } from '../../../src/mainframe/datasets/catalogue.ts';
import { relativeGeneration } from '../../../src/mainframe/datasets/generations.ts';
import { Hold } from '../../../src/mainframe/datasets/holds.ts';
import { CHANGE, mergeKeyed } from '../../../src/mainframe/datasets/keyed.ts';
import { writeStored } from '../../../src/mainframe/datasets/stored.ts';
import { changeCatalogue, recoverCatalogue } from '../../../src/mainframe/datasets/transaction.ts';

describe('the catalogue', () => {
  let folder: string;
  beforeEach(() => (folder = fs.mkdtempSync(join(tmpdir(), 'catalogue-'))));
  afterEach(() => fs.rmSync(folder, { recursive: true }));

  const GROUP = { kind: 'group' as const, limit: 1, isScratching: true, isEmptying: false, generations: [] };

  function addGeneration(catalogue: Catalogue, name: string) {
    const staged = catalogue.ownPath(name);
    fs.writeFileSync(staged, name);
    return changeCatalogue(catalogue, (transaction) => {
      transaction.define(name, { kind: 'sequential', layout: { format: 'text' } }, staged);
      transaction.rollIn(name);
    });
  }

  it('rolls a generation in and the oldest off, or does neither, wherever it is cut short', async () => {
    const { renameSync } = fs;
    const outcomes = new Set();
    for (let crashAt = 1, isDone = false; !isDone; crashAt++) {
      const catalogue = new Catalogue(join(folder, `${crashAt}`));
      await changeCatalogue(catalogue, (transaction) => transaction.define('A.G', GROUP));
      await addGeneration(catalogue, 'A.G.G0001V00');
      let renames = 0;
      fs.renameSync = (from, to) => (++renames === crashAt ? assert.fail('crash') : renameSync(from, to));
      syncBuiltinESMExports();
      isDone = await addGeneration(catalogue, 'A.G.G0002V00').then(
        () => true,
        () => false,
      );
      fs.renameSync = renameSync;
      syncBuiltinESMExports();
      await recoverCatalogue(catalogue);
      const [group, only, ...others] = catalogue.list(() => true);
      assert.deepEqual(
        [group.kind === 'group' && group.generations, fs.readFileSync(only.path, 'utf8'), others],
        [[only.name], only.name, []],
      );
      outcomes.add(only.name);
    }
    assert.equal(outcomes.size, 2);
  });

  it('takes the lock, and the data sets, of a process that has died', async () => {
    const catalogue = new Catalogue(folder);
    const dead = `${spawnSync('true').pid}-1-boot`;
    fs.mkdirSync(catalogue.ownPath('lock'), { recursive: true });
    fs.writeFileSync(catalogue.ownPath('lock', dead), '');
    const record = { id: 'old', title: 'OLD', process: dead, wants: { 'A.B': 'exclusive' }, runFolder: folder };
    writeStored(catalogue.ownPath('holds', 'old.json'), record);
    const acquire = () => new Hold(catalogue, 'new').acquire({ title: 'NEW' }, { 'A.B': 'shared' }, assert.fail);
    await assert.rejects(acquire(), /which OLD holds/, 'its agent may yet come back');
    writeStored(catalogue.ownPath('holds', 'old.json'), { ...record, orphanedAt: 0 });
    await acquire();
  });

  it('lets no name leave its folder, and refuses an entry of a later release', () => {
    const catalogue = new Catalogue(folder);
    for (const name of ['..', '../A', 'A/B', '.estafet', ''])
      assert.throws(() => catalogue.find(name), /not a data set name/);
    writeStored(catalogue.entryPathOf('A.B'), { version: 2 });
    assert.throws(() => catalogue.find('A.B'), /has format 2/);
  });

  it('numbers generations from 1 again after 9999', () => {
    const group = { ...GROUP, name: 'A', path: '', generations: ['A.G9999V00'] };
    assert.equal(relativeGeneration(group, 1), 'A.G0001V00');
  });

  it('merges changes into a keyed data set as a map would', () => {
    const change = fc.tuple(
      fc.constantFrom(...(['insert', 'put', 'delete'] as const)),
      fc.stringMatching(/^[a-f][0-9]$/),
    );
    const target = { path: join(folder, 'keyed'), format: 'fixed' as const, recordLength: 2 };
    const model = new Map<string, string>();
    fs.writeFileSync(target.path, '');
    const agrees = (list: [keyof typeof CHANGE, string][]) => {
      const changes = list.map(([kind, record]) => Buffer.from([CHANGE[kind], ...Buffer.from(record)]));
      mergeKeyed({
        existing: [target],
        changes,
        key: { offset: 0, length: 1 },
        target,
        workFolder: folder,
        onDuplicate() {},
      });
      for (const [kind, record] of list) {
        if (kind === 'delete') model.delete(record[0]);
        else if (kind === 'put' || !model.has(record[0])) model.set(record[0], record);
      }
      return fs.readFileSync(target.path, 'utf8') === [...model.values()].sort().join('');
    };
    fc.assert(fc.property(fc.array(change), agrees), { seed: 7, numRuns: 40, endOnFailure: true });
  });
});
