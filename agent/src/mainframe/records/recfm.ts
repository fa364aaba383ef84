// How the records of a file lie, where the catalogue cannot be sure: the file was put there by hand, or was written by
// a script, which writes lines whatever RECFM says.
import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { DESCRIPTOR_BYTES, isVariable, NEWLINE, type RecordFile, type RecordLayout } from './records.ts';

const SAMPLE_BYTES = 64 * 1024;
const TEXT_CONTROLS = new Set(Buffer.from('\t\n\f\r\x1a\x1b'));

export function layoutOfRecfm(recfm: string | undefined, recordLength: number | undefined): Partial<RecordLayout> {
  const format = recfm?.startsWith('F') ? 'fixed' : recfm?.startsWith('V') ? 'variable' : undefined;
  return { ...(format && { format }), ...(recordLength !== undefined && recordLength > 0 && { recordLength }) };
}

export function describeLayout({ format, recordLength }: Partial<RecordLayout>): string {
  return [format, recordLength].filter((part) => part !== undefined).join(' ');
}

/** What was expected, unless the file's bytes say otherwise. */
export function detectLayout(path: string, expected: Partial<RecordLayout>): Partial<RecordLayout> {
  if (statSync(path, { throwIfNoEntry: false })?.isFile() !== true) return expected;
  const { head, size, lastByte } = sample(path);
  if (size === 0) return expected;
  const { recordLength } = expected;
  const isPrintable = head.every((byte) => byte >= 0x20 || TEXT_CONTROLS.has(byte));
  const isWholeRecords = recordLength !== undefined && !isVariable(expected) && size % recordLength === 0;
  const isText = isPrintable && (lastByte === NEWLINE || !isWholeRecords);
  if (!isText) return isWholeRecords ? { format: 'fixed', recordLength } : expected;
  return {
    format: 'text',
    ...(recordLength !== undefined && { recordLength }),
    ...(isVariable(expected) && { isVarying: true }),
  };
}

/** A file to read: one of unknown format is taken as fixed if it has a record length, and else as text. */
export function recordFile(path: string, layout: Partial<RecordLayout>, label: string): RecordFile {
  const { recordLength, isVarying } = layout;
  const format = layout.format ?? (recordLength === undefined ? 'text' : 'fixed');
  return { path, label, format, recordLength, isVarying };
}

/** As RECORDSIZE gives it, which leaves the descriptor out. */
export function clusterLayout(isFixed: boolean, longest: number): RecordLayout {
  return isFixed
    ? { format: 'fixed', recordLength: longest }
    : { format: 'variable', recordLength: longest + DESCRIPTOR_BYTES };
}

function sample(path: string): { head: Buffer; size: number; lastByte: number | undefined } {
  const descriptor = openSync(path, 'r');
  try {
    const { size } = fstatSync(descriptor);
    const head = Buffer.alloc(Math.min(size, SAMPLE_BYTES));
    const last = Buffer.alloc(Math.min(size, 1));
    readSync(descriptor, head, 0, head.length, 0);
    readSync(descriptor, last, 0, last.length, size - last.length);
    return { head, size, lastByte: last[0] };
  } finally {
    closeSync(descriptor);
  }
}
