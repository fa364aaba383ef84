// Finds the lines that match in one piece of a file. An offset is all the state there is: one that does not follow a
// newline is in a line that has been dealt with, so a line of any length costs one piece of memory and counts once.
import type { FileHandle } from 'node:fs/promises';
import type { Clock } from '@estafet/shared/clock';
import { LISTENER_LIMITS } from '@estafet/shared/limits';
import type { Masker } from '../../runner/output/masker.ts';
import type { LineFilter } from './line-filter.ts';

/** How much of what precedes an offset is read with it. */
export const BEHIND_BYTES = 1024;
/** Small enough that its text dies young in the heap. */
const AHEAD_BYTES = 96 * 1024;
const SLICE_MS = 5;
const LINES_PER_CLOCK_READING = 16;
const NEWLINE = 0x0a;
const MARK = Buffer.from('\ufeff');

export interface Piece {
  /** Where in the file it was read, and how many of its bytes lie before that. */
  offset: number;
  behind: number;
  bytes: Buffer;
  reachesEnd: boolean;
}

export interface MatchedLine {
  text: string;
  keys: string[];
}

export interface ScanOptions {
  lineFilter: LineFilter;
  masker: Masker;
  clock: Clock;
  mostLines: number;
  /** Nothing more will be written, so a last line counts without its newline. */
  isFinal: boolean;
}

export interface Scan {
  lines: MatchedLine[];
  /** Where to go on. */
  offset: number;
  hasMore: boolean;
}

/** Buffers are lent out again, because the garbage of a gigabyte would show in the agent's size. */
const spareBuffers: Buffer[] = [];
const MOST_SPARE_BUFFERS = 8;

/** The piece's bytes are good only until `use` returns. */
export async function withPiece<T>(
  file: FileHandle,
  offset: number,
  end: number,
  use: (piece: Piece) => T,
): Promise<T> {
  const buffer = spareBuffers.pop() ?? Buffer.allocUnsafeSlow(BEHIND_BYTES + AHEAD_BYTES);
  try {
    const behind = Math.min(offset, BEHIND_BYTES);
    const wanted = behind + Math.max(0, Math.min(AHEAD_BYTES, end - offset));
    const { bytesRead } = await file.read(buffer, 0, wanted, offset - behind);
    const reachesEnd = bytesRead < wanted || offset + AHEAD_BYTES >= end;
    return use({ offset, behind, bytes: buffer.subarray(0, bytesRead), reachesEnd });
  } finally {
    if (spareBuffers.length < MOST_SPARE_BUFFERS) spareBuffers.push(buffer);
  }
}

/** It stops early after `mostLines`, or when it has had its share of the time. Secrets are masked before anything is matched. */
export function scanPiece(piece: Piece, { lineFilter, masker, clock, mostLines, isFinal }: ScanOptions): Scan {
  const { offset, behind, reachesEnd } = piece;
  const lines: MatchedLine[] = [];
  if (piece.bytes.length <= behind) return { lines, offset, hasMore: false };
  const { bytes, base } = withByteBefore(piece, masker);
  const latin1 = bytes.toString('latin1');

  const lastStart = bytes.lastIndexOf(NEWLINE) + 1;
  const takesLast = lastStart === 0 || (isFinal && reachesEnd) || bytes.length - lastStart > LISTENER_LIMITS.lineBytes;
  const limit = takesLast ? bytes.length : lastStart;
  const until = clock.monotonic() + SLICE_MS;
  for (let from = 0, tried = 1; ; tried++) {
    const start = lineFilter.nextCandidate(latin1, from);
    if (start === undefined || start >= limit) return { lines, offset: base + limit, hasMore: !reachesEnd };
    const isOutOfTime = tried % LINES_PER_CLOCK_READING === 0 && clock.monotonic() > until;
    if (lines.length >= mostLines || isOutOfTime) return { lines, offset: base + start, hasMore: true };
    const newline = latin1.indexOf('\n', start);
    from = newline < 0 ? bytes.length : newline;
    const text = textOf(bytes, start, from, masker);
    const keys = lineFilter.keysOf(text);
    if (keys.length > 0) lines.push({ text, keys });
  }
}

/** The masked bytes from one before the offset. A file begins as if after a newline, which ends any byte-order mark. */
function withByteBefore({ offset, behind, bytes }: Piece, masker: Masker): { bytes: Buffer; base: number } {
  const masked = masker.mask(bytes);
  const isMarked = offset <= MARK.length && masked.subarray(0, MARK.length).equals(MARK);
  if (offset > 0 && !isMarked) return { bytes: masked.subarray(behind - 1), base: offset - 1 };
  const first = isMarked ? MARK.length : 0;
  return { bytes: Buffer.concat([Buffer.of(NEWLINE), masked.subarray(first)]), base: first - 1 };
}

/** No variable can hold a NUL, and the text may become one. */
function textOf(bytes: Buffer, start: number, end: number, masker: Masker): string {
  if (end - start > LISTENER_LIMITS.lineBytes) {
    end = start + LISTENER_LIMITS.lineBytes;
    end -= masker.undecided(bytes.subarray(start, end));
  }
  const text = bytes.toString('utf8', start, end);
  return (text.endsWith('\r') ? text.slice(0, -1) : text).replaceAll('\0', '\ufffd');
}
