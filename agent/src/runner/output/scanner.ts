// `scan`: looks through the output of a step that has ended. Only the file is needed, so the next agent can do it again.
import { StringDecoder } from 'node:string_decoder';
import type { ScanEntry } from '@estafet/protocol/jobs';
import type { Clock } from '@estafet/shared/clock';
import { isOk, type OkCodes } from '@estafet/shared/conditions';
import { STEP_LIMITS } from '@estafet/shared/limits';
import { COLOUR_CODES } from '@estafet/shared/text/printable';
import { patternMatcher } from '@estafet/shared/text/matching';
import { type OutputSource, readOutput } from './reader.ts';

const { scanLineCharacters: PIECE, scanOverlapCharacters: OVERLAP } = STEP_LIMITS;
const CHUNK_BYTES = 64 * 1024;
/** After this long the agent's other work gets a turn. */
const SLICE_MS = 5;

export interface ScanRequest {
  entries: readonly ScanEntry[];
  ok: OkCodes;
  /** The step's own. */
  cc: number;
  clock: Clock;
  isCancelled: () => boolean;
}

/** The first line that gives the step its worst cc, if that is no better than its own. Secrets are masked before matching. */
export async function scanOutput(
  source: OutputSource,
  { entries, ok, cc, clock, isCancelled }: ScanRequest,
): Promise<{ cc: number; line: string } | 'cancelled' | undefined> {
  // Where `ok` is a list, a lower code can be the worse one. No match may turn a failure into a success.
  const compare = (a: number, b: number): number => Number(isOk(b, ok)) - Number(isOk(a, ok)) || a - b;
  let sought = entries
    .filter((entry) => compare(entry.cc, cc) >= 0)
    .sort((a, b) => compare(b.cc, a.cc))
    .map((entry) => ({ cc: entry.cc, matches: patternMatcher(entry.pattern) }));
  let found: { cc: number; line: string } | undefined;
  let sliceEnd = clock.monotonic() + SLICE_MS;
  for await (const lines of linesOf(source)) {
    for (const line of lines) {
      for (const entry of sought) {
        if (clock.monotonic() > sliceEnd) {
          await new Promise<void>((resolve) => clock.soon(resolve));
          if (isCancelled()) return 'cancelled';
          sliceEnd = clock.monotonic() + SLICE_MS;
        }
        if (entry.matches(line) === undefined) continue;
        found = { cc: entry.cc, line };
        sought = sought.filter((other) => compare(other.cc, entry.cc) > 0);
        break;
      }
      if (sought.length === 0) return found;
    }
  }
  return found;
}

/** It stops at the size that the file first had, as a process that the step left behind may write for ever. */
async function* linesOf(source: OutputSource): AsyncGenerator<string[]> {
  const decoder = new StringDecoder('utf8');
  let [offset, end, rest] = [0, Infinity, ''];
  while (offset < end) {
    const { bytes, size } = await readOutput(source, offset, Math.min(CHUNK_BYTES, end - offset));
    [offset, end] = [offset + bytes.length, Math.min(end, size)];
    const lines = (rest + decoder.write(bytes)).replace(COLOUR_CODES, '').split(/\r?\n/).flatMap(piecesOf);
    rest = lines.pop() ?? '';
    yield lines;
  }
  if (rest !== '') yield [rest];
}

function piecesOf(line: string): string[] {
  const pieces = [line.slice(0, PIECE)];
  for (let to = PIECE; to < line.length; to += PIECE - OVERLAP)
    pieces.push(line.slice(to - OVERLAP, to - OVERLAP + PIECE));
  return pieces;
}
