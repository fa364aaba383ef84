import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { judge, markdown, median, percentile } from '../../scripts/bench/figures.ts';
import { requireProgram } from '../support/system-packages.ts';

const MAIN = fileURLToPath(new URL('../../scripts/bench/main.ts', import.meta.url));

describe('the benchmark', () => {
  let scratch: string;
  before(() => void (scratch = mkdtempSync(join(tmpdir(), 'estafet-'))));
  after(() => rmSync(scratch, { recursive: true, force: true }));
  const bench = (words: string) =>
    promisify(execFile)(process.execPath, ['--import=tsx', MAIN, ...words.split(' ')], {
      env: { ...process.env, TMPDIR: scratch },
    });

  it('measures real and protocol-level agents at a tiny size, and leaves nothing behind', async function () {
    this.timeout(180_000);
    requireProgram('make');
    const { stdout } = await bench('hop agents --size 0.01 --rounds 2 --without bullmq --json');
    const { figures } = JSON.parse(stdout);
    const [hop] = figures;
    assert.equal(hop.name, 'Hop in a chain of 2, median');
    assert.deepEqual(
      [hop, ...hop.beside].map(({ rounds }) => rounds.filter((ms) => ms > 0).length),
      [2, 2],
    );
    assert.equal(figures.find(({ name }) => name.includes('back after kill -9')).median, 20);
    assert.deepEqual(
      readdirSync(scratch).filter((name) => name.startsWith('estafet-bench')),
      [],
    );
  });

  it('refuses a measure that it does not have', async () => {
    await assert.rejects(bench('hops'), { code: 2, stderr: /no measure "hops"/ });
  });

  it('takes medians and percentiles', () => {
    assert.deepEqual([median([10, 1, 2]), median([10, 1, 2, 4])], [2, 3]);
    const hundreds = Array.from({ length: 200 }, (_, index) => 200 - index);
    assert.equal(percentile(hundreds, 99), 198);
  });

  it('holds each ratio against its reach, and leaves out a baseline that did not run', () => {
    const beside = [
      { name: 'make', rounds: [4], reach: { atMost: 1.3 } },
      { name: 'peer', rounds: [12], reach: { atMost: 0.65 } },
      { name: 'absent', rounds: [], reach: { atMost: 1 } },
    ];
    const rows = markdown([judge({ name: 'Hop', unit: 'ms', rounds: [7, 5, 6], beside })]).replace(/ +/g, ' ');
    assert.deepEqual(rows.trim().split('\n').slice(2), [
      '| Hop | 6 ms (5 to 7) | make: 4 ms | 1.50x | at most 1.3x: **missed** |',
      '| | | peer: 12 ms | 0.500x | at most 0.65x: met |',
    ]);
  });
});
