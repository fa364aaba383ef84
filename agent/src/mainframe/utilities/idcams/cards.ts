import { isUtf8 } from 'node:buffer';
import { UTILITY_LIMITS } from '@estafet/shared/limits';
import { readRecords, type RecordFile } from '../../records/records.ts';

/** The lines of a DD of statements, as far as one past the limit, and how they were decoded. */
export function readCards(files: readonly RecordFile[]): { lines: string[]; encoding: BufferEncoding } {
  const unbounded = files.map((file) => (file.format === 'text' ? { ...file, recordLength: undefined } : file));
  const cards: Buffer[] = [];
  for (const card of readRecords(unbounded)) if (cards.push(card) > UTILITY_LIMITS.controlLines) break;
  const encoding = cards.every((card) => isUtf8(card)) ? 'utf8' : 'latin1';
  return { lines: cards.map((card) => card.toString(encoding)), encoding };
}
