import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readClaim } from '../../src/runner/launch/claim.ts';

describe("a step's claim file", () => {
  let folder: string;
  before(() => (folder = mkdtempSync(join(tmpdir(), 'claim-'))));
  after(() => rmSync(folder, { recursive: true }));

  function read(text: string) {
    writeFileSync(join(folder, 'claim'), text);
    const { holder, status, stop } = readClaim(join(folder, 'claim'));
    return [holder?.session.pid, status, stop?.abend];
  }

  it('takes the status of the first claimant, and not of one that lost the race', () => {
    const race = 'claim 100 1 5 - 101\nclaim 200 2 6 - 201\nexit 200 0\n';
    assert.deepEqual(read(race), [100, undefined, undefined]);
    assert.deepEqual(read(`${race}exit 100 8\n`), [100, 8, undefined]);
  });

  it('takes whichever of a stop and a status came first', () => {
    assert.deepEqual(read('claim 100 1 5 - 101\nstop S222 9\nexit 100 143\n'), [100, undefined, 'S222']);
    assert.deepEqual(read('claim 100 1 5 - 101\nexit 100 0\nstop S222 9\n'), [100, 0, undefined]);
  });

  it('passes over half a line, and a group that must never be signalled', () => {
    assert.deepEqual(read('claim 100 1 5 - 101\nexit 100 1'), [100, undefined, undefined]);
    assert.deepEqual(read('claim 1 1 5 - 101\nclaim 0 1 5 - 101\n'), [undefined, undefined, undefined]);
  });
});
