import type { OutputChunk } from '@estafet/protocol/queries';

const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

function isContinuation(byte: number | undefined): boolean {
  return byte !== undefined && (byte & 0xc0) === 0x80;
}

/** A range of bytes without the pieces of UTF-8 characters at its ends. `mayGrow`: the rest of the last may yet be written. */
export function wholeCharacters(
  { bytes, offset, size }: OutputChunk,
  mayGrow: boolean,
): { text: string; offset: number; end: number } {
  let [start, end] = [0, bytes.length];
  while (offset > 0 && start < 3 && isContinuation(bytes[start])) start++;
  if (mayGrow || offset + end < size) {
    let lead = end - 1;
    while (lead > end - 4 && isContinuation(bytes[lead])) lead--;
    // A first byte has as many leading ones as its character has bytes.
    const length = Math.clz32(~((bytes[lead] ?? 0) << 24));
    if (lead >= start && length >= 2 && length <= 4 && lead + length > end) end = lead;
  }
  return { text: decoder.decode(bytes.subarray(start, end)), offset: offset + start, end: offset + end };
}
