// Records as other systems keep them: in EBCDIC, and behind z/OS's own descriptors, which count their four bytes.
import { createReadStream } from 'node:fs';
import { invalid, type Refusal } from '@estafet/shared/errors';
import { LATIN1_OF } from './ebcdic.ts';
import { BLANK, DESCRIPTOR_BYTES, NEWLINE, type RecordFormat } from './records.ts';

export type FileFormat = RecordFormat | 'rdw';

export interface Coding {
  codePage: '037' | '1047';
  /** Positions from 1, both inclusive, of packed and binary fields, which must not be translated. */
  binary: [number, number][];
}

/** The pairs of characters that code page 1047 has the other way round. */
const SWAPPED_IN_1047 = [0x5f, 0xb0, 0xad, 0xba, 0xbd, 0xbb];

export function translator({ codePage, binary }: Coding, direction: 'in' | 'out'): (record: Buffer) => Buffer {
  const inward = LATIN1_OF.map((code, byte) => {
    const at = codePage === '1047' ? SWAPPED_IN_1047.indexOf(byte) : -1;
    return at < 0 ? code : (LATIN1_OF[SWAPPED_IN_1047[at ^ 1] ?? 0] ?? 0);
  });
  const table = direction === 'in' ? inward : inward.map((_, code) => inward.indexOf(code));
  return (record) => {
    const translated = Buffer.allocUnsafe(record.length);
    for (let at = 0; at < record.length; at++) translated[at] = table[record[at] ?? 0] ?? 0;
    for (const [from, to] of binary) if (from <= record.length) record.copy(translated, from - 1, from - 1, to);
    return translated;
  };
}

export async function* readWithRdw(path: string): AsyncGenerator<Buffer> {
  let [held, count] = [Buffer.alloc(0), 0];
  const fault = (cause: string): Refusal => invalid(`Record ${count + 1} of ${path} ${cause}.`);
  for await (const chunk of createReadStream(path)) {
    held = Buffer.concat([held, chunk as Buffer]);
    while (held.length >= DESCRIPTOR_BYTES) {
      const length = held.readUInt16BE();
      if (length < DESCRIPTOR_BYTES || held.readUInt16BE(2) !== 0) throw fault('does not begin with an RDW');
      if (length > held.length) break;
      yield held.subarray(DESCRIPTOR_BYTES, length);
      [held, count] = [held.subarray(length), count + 1];
    }
  }
  if (held.length > 0) throw fault('is cut short');
}

/** A record's bytes in a file of this format. Undefined if it is a line that would have a newline inside it. */
export function framed(record: Buffer, format: FileFormat, isPadded: boolean): Buffer | undefined {
  if (format === 'fixed') return record;
  if (format === 'text') {
    const length = isPadded ? record.findLastIndex((byte) => byte !== BLANK) + 1 : record.length;
    return record.includes(NEWLINE) ? undefined : Buffer.concat([record.subarray(0, length), Buffer.of(NEWLINE)]);
  }
  const descriptor = Buffer.alloc(DESCRIPTOR_BYTES);
  descriptor.writeUInt16BE(record.length + (format === 'rdw' ? DESCRIPTOR_BYTES : 0));
  return Buffer.concat([descriptor, record]);
}
