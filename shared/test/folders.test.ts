import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { makeFolder } from '../src/folders.ts';

describe('making a folder', () => {
  let root: string;
  beforeEach(() => (root = mkdtempSync(join(tmpdir(), 'folders-'))));
  afterEach(() => rmSync(root, { recursive: true, force: true }));

  it('makes those above it with the same mode, and says whether it was missing', () => {
    assert.equal(makeFolder(join(root, 'a/b/c'), 0o700), true);
    assert.equal(makeFolder(join(root, 'a/b/c'), 0o755), false);
    for (const path of ['a', 'a/b', 'a/b/c']) assert.equal(statSync(join(root, path)).mode & 0o777, 0o700);
  });

  it('follows a link to a folder, and refuses a file or a link to nothing', () => {
    symlinkSync(root, join(root, 'link'));
    symlinkSync('nowhere', join(root, 'dangling'));
    writeFileSync(join(root, 'file'), '');
    assert.equal(makeFolder(join(root, 'link')), false);
    assert.throws(() => makeFolder(join(root, 'file')), { code: 'EEXIST' });
    assert.throws(() => makeFolder(join(root, 'file/a')), { code: 'ENOTDIR' });
    assert.throws(() => makeFolder(join(root, 'dangling/a')), { code: 'EEXIST' });
  });

  it('gives up under a folder that has been deleted', () => {
    // In a process of its own, which can be ended if it spins.
    const script = `import { rmdirSync } from 'node:fs';
      import { makeFolder } from '${new URL('../src/folders.ts', import.meta.url)}';
      process.chdir(process.argv[1]);
      rmdirSync(process.argv[1]);
      makeFolder('./a/b');`;
    const args = ['--import=tsx', '--input-type=module', '--eval', script, root];
    const { status, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8', timeout: 30_000 });
    assert.equal(status, 1);
    assert.match(stderr, /ENOENT.*mkdir '\.\/a'/);
  });
});
