import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { shellWord } from '../../src/lib/shell-word.ts';

describe('a word for a shell', () => {
  it('is read back as it was, whatever ASCII character it holds', () => {
    const characters = Array.from({ length: 127 }, (_, index) => String.fromCharCode(index + 1));
    const words = ['', 'é ü', ...characters.flatMap((each) => [each, `${each}a`, `a${each}`])];
    const script = `printf '%s\\0' ${words.map(shellWord).join(' ')}`;
    // In a folder that has files, so that a wildcard would match.
    const printed = execFileSync('/bin/sh', ['-c', script], { cwd: import.meta.dirname, encoding: 'utf8' });
    assert.deepEqual(printed.split('\0').slice(0, -1), words);
  });

  it('has quotes only if it needs them', () => {
    assert.deepEqual(['in/día-1.csv', 'A=1'].map(shellWord), ['in/día-1.csv', "'A=1'"]);
  });
});
