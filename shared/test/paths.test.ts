import assert from 'node:assert/strict';
import { covers, mayOverlap, splitGlob } from '../src/paths.ts';

describe('a declared path', () => {
  const CASES = [
    ['out', 'out/deep/.a', true],
    ['out', 'outer/a', false],
    ['out/a', 'out', false],
    ['out/*.csv', 'out/a.csv', true],
    ['out/*.csv', 'out/.a.csv', false],
    ['out/*.csv', 'out/deep/a.csv', false],
    ['out/**/*.csv', 'out/a.csv', true],
    ['out/**/*.csv', 'out/x/y/a.csv', true],
    ['out/**/*.csv', 'out/.x/a.csv', false],
    ['out/**', 'out', false],
    ['./out/', 'out/a', true],
    ['r[1].csv', 'r1.csv', false],
  ] as const;

  it('covers what it names, and all that is in a folder which it names', () => {
    assert.deepEqual(
      CASES.filter(([pattern, path, expected]) => covers(pattern, path) !== expected),
      [],
    );
  });

  it('may overlap whatever it covers, and not what begins or ends otherwise', () => {
    for (const [pattern, path] of CASES.filter((each) => each[2]))
      assert.ok(mayOverlap(pattern, path) && mayOverlap(path, pattern));
    assert.deepEqual(
      [mayOverlap('o/S*', 'o/*.csv'), mayOverlap('o/*.txt', 'o/*.csv'), mayOverlap('a/*', 'b')],
      [true, false, false],
    );
  });

  it('is split where its wildcards begin', () => {
    assert.deepEqual(['a/b', 'a/', '*.csv', 'a/b*/c'].map(splitGlob), [
      undefined,
      { folder: 'a/', rest: '' },
      { folder: '', rest: '*.csv' },
      { folder: 'a/', rest: 'b*/c' },
    ]);
  });
});
