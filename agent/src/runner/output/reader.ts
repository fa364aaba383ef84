// Output is read by range, off the main thread, and masked as it is read: a file of any size costs one chunk of memory.
import { type FileHandle, open } from 'node:fs/promises';
import type { OutputChunk, SearchResult } from '@estafet/protocol/queries';
import type { Clock } from '@estafet/shared/clock';
import { errnoOf, invalid } from '@estafet/shared/errors';
import { AGENT_LIMITS } from '@estafet/shared/limits';
import { COLOUR_CODES } from '@estafet/shared/text/printable';
import type { Masker } from './masker.ts';

export interface OutputSource {
  path: string;
  isGrowing: boolean;
  masker: Masker;
}

type MaskedChunk = OutputChunk & { bytes: Buffer };

const NEWLINE = 0x0a;
const { outputChunkBytes, searchLineBytes, searchMatches, searchMs } = AGENT_LIMITS;

/** A negative offset counts from the end. A step that has no file has written nothing. */
export async function readOutput(source: OutputSource, from: number, length: number): Promise<MaskedChunk> {
  if (!Number.isSafeInteger(from) || !Number.isSafeInteger(length) || length < 0) {
    throw invalid(`${length} bytes from ${from} is not a range of output.`);
  }
  let file;
  try {
    file = await open(source.path);
  } catch (error) {
    if (errnoOf(error) === 'ENOENT') return { offset: 0, bytes: Buffer.alloc(0), size: 0 };
    throw error;
  }
  try {
    const { masker, isGrowing } = source;
    const written = (await file.stat()).size;
    // Half a secret cannot be told from other text, so it is held back until the rest has come.
    const size = isGrowing ? written - masker.undecided(await range(file, written - masker.margin, written)) : written;
    const offset = from < 0 ? Math.max(0, size + from) : Math.min(from, size);
    const end = Math.min(size, offset + Math.min(length, outputChunkBytes));
    const start = Math.max(0, offset - masker.margin);
    const masked = masker.mask(await range(file, start, Math.min(written, end + masker.margin)));
    return { offset, bytes: masked.subarray(offset - start, end - start), size };
  } finally {
    await file.close();
  }
}

async function range(file: FileHandle, start: number, end: number): Promise<Buffer> {
  const position = Math.max(0, start);
  const { buffer, bytesRead } = await file.read({ buffer: Buffer.allocUnsafe(end - position), position });
  return buffer.subarray(0, bytesRead);
}

/** Each match is a line that holds the text, or the part of a long line around it. It sees only masked output. */
export async function searchOutput(
  source: OutputSource,
  text: string,
  from: number,
  clock: Clock,
): Promise<SearchResult> {
  if (text === '' || Buffer.byteLength(text) > searchLineBytes / 2) {
    throw invalid(`Give a text of 1 to ${searchLineBytes / 2} bytes to search for.`);
  }
  const pattern = bytePattern(text);
  const until = clock.monotonic() + searchMs;
  const matches: SearchResult['matches'] = [];
  for (let next = Math.max(0, from); ;) {
    // A chunk has room on both sides of the part in which a match may begin, for the rest of its line.
    const { offset, bytes, size } = await readOutput(source, Math.max(0, next - searchLineBytes), outputChunkBytes);
    const isLast = offset + bytes.length >= size;
    const limit = isLast ? bytes.length : bytes.length - searchLineBytes;
    const latin1 = bytes.toString('latin1');
    pattern.lastIndex = next - offset;
    for (let match; (match = pattern.exec(latin1)) && match.index < limit;) {
      if (match.groups?.text === undefined) continue;
      const [start, end] = lineAround(bytes, match.index, pattern.lastIndex);
      matches.push({ offset: offset + start, line: bytes.toString('utf8', start, end).replace(/\r$/, '') });
      [pattern.lastIndex, next] = [end, offset + end];
      if (matches.length >= searchMatches) return { matches, next };
    }
    if (isLast) return { matches, next: null };
    next = Math.max(next, offset + limit);
    if (clock.monotonic() >= until) return { matches, next };
  }
}

/**
 * Its group `text` matches the text's UTF-8 in any case, in bytes read as Latin-1, so that offsets hold in binary output
 * too. Readers do not see colour codes, so those may stand inside the text, and others are matched to be passed over.
 */
function bytePattern(text: string): RegExp {
  const escape = (spelling: string): string => Buffer.from(spelling).toString('hex').replace(/../g, '\\x$&');
  const parts = Array.from(text, (character) => {
    const spellings = new Set([character, character.toLowerCase(), character.toUpperCase()]);
    return `(?:${[...spellings].map(escape).join('|')})`;
  });
  const colour = COLOUR_CODES.source;
  return new RegExp(`(?<text>${parts.join(`(?:${colour})*`)})|${colour}`, 'g');
}

function lineAround(bytes: Buffer, matchStart: number, matchEnd: number): [number, number] {
  const earliest = Math.max(0, matchStart - searchLineBytes / 2);
  const start = earliest + bytes.subarray(earliest, matchStart).lastIndexOf(NEWLINE) + 1;
  const latest = Math.min(bytes.length, Math.max(matchEnd, start + searchLineBytes));
  const newline = bytes.subarray(matchEnd, latest).indexOf(NEWLINE);
  return [start, newline < 0 ? latest : matchEnd + newline];
}
