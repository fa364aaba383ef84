import assert from 'node:assert/strict';
import fc from 'fast-check';
import { wholeCharacters } from '../../src/handlers/operations/output.ts';

describe('a range of output', () => {
  it('never cuts a character, whatever the length of the ranges', () => {
    const readsWhole = (text, length) => {
      const all = Buffer.from(text);
      let [read, offset] = ['', 0];
      while (offset < all.length) {
        const range = wholeCharacters(
          { bytes: all.subarray(offset, offset + length), offset, size: all.length },
          false,
        );
        assert.ok(range.end > offset);
        [read, offset] = [read + range.text, range.end];
      }
      assert.equal(read, text);
    };
    fc.assert(fc.property(fc.string({ unit: 'binary' }), fc.integer({ min: 4, max: 9 }), readsWhole), { seed: 1 });
  });

  it('holds back half a character only while the step may write the rest', () => {
    const chunk = { bytes: Buffer.from('a€').subarray(0, 3), offset: 0, size: 3 };
    assert.deepEqual([wholeCharacters(chunk, true).end, wholeCharacters(chunk, false).text], [1, 'a\ufffd']);
  });
});
