import assert from 'node:assert/strict';
import type { FileHandle } from 'node:fs/promises';
import { systemClock as clock } from '@estafet/shared/clock';
import { LISTENER_LIMITS } from '@estafet/shared/limits';
import fc from 'fast-check';
import { scanPiece, withPiece } from '../../src/listeners/lines/scan.ts';
import { compileMessageListener, LineFilter } from '../../src/listeners/lines/line-filter.ts';
import { Masker } from '../../src/runner/output/masker.ts';

const { lineBytes } = LISTENER_LIMITS;
const lineFilterOf = (...keys: { text?: string; pattern?: string }[]) =>
  new LineFilter(keys.map((key, index) => compileMessageListener({ kind: 'message', key: String(index), ...key })));

/** Reads the content as it grows to each of these sizes, and then to its end. */
async function heard(
  content: Buffer,
  lineFilter: LineFilter,
  { sizes = [] as number[], mostLines = 256, secrets = [] as string[] } = {},
) {
  const texts: string[] = [];
  let offset = 0;
  for (const size of [...sizes, Infinity]) {
    const written = content.subarray(0, size);
    const read = async (into: Buffer, _at: number, length: number, from: number) => ({
      bytesRead: written.subarray(from, from + length).copy(into),
    });
    const options = { lineFilter, clock, masker: new Masker(secrets), mostLines, isFinal: size === Infinity };
    for (let hasMore = true; hasMore;) {
      const scan = await withPiece({ read } as unknown as FileHandle, offset, Infinity, (piece) =>
        scanPiece(piece, options),
      );
      texts.push(...scan.lines.map(({ text }) => text));
      ({ offset, hasMore } = scan);
    }
  }
  return texts;
}

describe('scanning for lines', () => {
  it('finds what a plain split would, however the file grows and however long its lines are', async () => {
    const parts = ['\n', '\n', '\r\n', 'go', 'GO ', 'Él', 'éL', 'x', '\0', 'y'.repeat(20_000), 'go'.repeat(60_000)];
    const lineFilters = [
      lineFilterOf({ text: 'Go ' }, { text: 'él' }),
      lineFilterOf({ pattern: '^x.?go' }, { text: 'go' }),
    ];
    const inputs = [
      fc.array(fc.constantFrom(...parts), { maxLength: 30 }),
      fc.array(fc.nat(), { maxLength: 6 }),
    ] as const;
    const property = fc.asyncProperty(
      ...inputs,
      fc.constantFrom(...lineFilters),
      fc.boolean(),
      async (pieces, cuts, lineFilter, isMarked) => {
        const text = pieces.join('');
        const content = Buffer.from(isMarked ? `\ufeff${text}` : text);
        const lines = text.split('\n').map((line) => Buffer.from(line).toString('utf8', 0, lineBytes));
        const expected = lines
          .map((line) => line.replace(/\r$/, '').replaceAll('\0', '\ufffd'))
          .filter((line) => lineFilter.keysOf(line).length > 0);
        const sizes = cuts.map((cut) => cut % (content.length + 1)).sort((a, b) => a - b);
        assert.deepEqual(await heard(content, lineFilter, { sizes, mostLines: 2 }), expected);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 400 });
  });

  it('does not take the middle of a long line for a beginning', async () => {
    const content = Buffer.from(`${'go'.repeat(500_000)}\ngo on`);
    assert.deepEqual(await heard(content, lineFilterOf({ text: 'go' })), ['go'.repeat(lineBytes / 2), 'go on']);
  });

  it('finds each of a thousand texts, whatever characters they hold', async () => {
    const texts = Array.from({ length: 1000 }, (_, n) => `${String.fromCharCode(33 + (n % 90))}(${n}].*`);
    const content = Buffer.from(texts.map((text) => `${text}\nnot ${text}\n`).join(''));
    assert.deepEqual(await heard(content, lineFilterOf(...texts.map((text) => ({ text })))), texts);
  });

  it('masks secrets before it matches, also one that lies across the cut of a long line', async () => {
    const lead = `key ${'x'.repeat(lineBytes - 8)}`;
    const content = Buffer.from(`key hunter22\n${lead}hunter22\n`);
    const secrets = ['hunter22'];
    assert.deepEqual(await heard(content, lineFilterOf({ pattern: 'hunt' }), { secrets }), []);
    const sizes = [content.length - 3];
    assert.deepEqual(await heard(content, lineFilterOf({ text: 'key' }), { secrets, sizes }), ['key ********', lead]);
  });
});
