// The one way from a user's file to text.
import { isUtf8 } from 'node:buffer';
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { errnoOf, invalid, messageOf, type Refusal } from '../errors.ts';
import { type Finding, formatFinding } from '../findings.ts';
import { printable } from './printable.ts';

const CHUNK_BYTES = 8192;
const NAME_IT = 'Save it as UTF-8, or name its encoding, as in --encoding windows-1251.';

/** Set for the whole command, because the files that a file names are read in the same way. */
export const decoding = {
  /** For files that are neither UTF-8 nor UTF-16. */
  encoding: undefined as string | undefined,
  warn: (finding: Finding): void => void process.stderr.write(`${printable(formatFinding(finding))}\n`),
  warnedFiles: new Set<string>(),
};

/** Undefined if the file is not in Unicode and nothing names its encoding. `declared` is what the file itself says. */
export function encodingOf(bytes: Buffer, declared?: string): string | undefined {
  // UTF-16 begins with a byte-order mark, or else has zero bytes beside a line's end or two ASCII characters.
  const head = bytes.toString('latin1', 0, 1024);
  const utf16 = /^(\xff\xfe)|^\xfe\xff|^(?:..)*?(?:(\n\0|(?:[\t-~]\0){2})|\0\n|(?:\0[\t-~]){2})/s.exec(head);
  if (utf16) return (utf16[1] ?? utf16[2]) ? 'utf-16le' : 'utf-16be';
  if (head.startsWith('\xef\xbb\xbf') || isUtf8(bytes)) return 'utf-8';
  return decoding.encoding ?? declared ?? (process.env.ESTAFET_ENCODING || undefined);
}

/** The text has no byte-order mark and no DOS end mark, and its lines end in LF. */
export function decodeText(bytes: Buffer, file: string, declared?: string): string {
  const encoding = encodingOf(bytes, declared);
  let text: string;
  try {
    const decoder = new TextDecoder(encoding ?? 'windows-1252', { fatal: true });
    // As a stream, because some Node releases otherwise decode Windows-1252 as Latin-1.
    text = decoder.decode(bytes, { stream: encoding !== 'utf-8' }) + decoder.decode();
  } catch (error) {
    // Not even UTF-16 text has three zero bytes in a row.
    if (bytes.includes('\0\0\0')) throw binaryFile(file);
    const lead = `${file} cannot be read as ${encoding}`;
    if (error instanceof RangeError) throw invalid(`${lead}: that encoding is not known. ${NAME_IT}`);
    const cause = `line ${firstBadLine(bytes, encoding)} holds bytes that are not such text`;
    throw invalid(`${lead}: ${cause}. Save it again as UTF-8.`);
  }
  if (text.includes('\0')) throw binaryFile(file);
  // eslint-disable-next-line no-control-regex -- DOS ends a file with Ctrl-Z
  text = text.replace(/^\ufeff+|(?<!\x1a)\x1a+\s*$/g, '').replace(/\r\r?\n|\r/g, '\n');
  if (encoding === undefined && !decoding.warnedFiles.has(file)) {
    decoding.warnedFiles.add(file);
    const line = firstBadLine(bytes);
    const message = `This file is not UTF-8, so it was read as Windows-1252.\n${NAME_IT}`;
    decoding.warn({ file, line, column: 1, severity: 'warning', code: 'assumed-encoding', message });
  }
  return text;
}

function firstBadLine(bytes: Buffer, encoding = 'utf-8'): number {
  const [good = ''] = new TextDecoder(encoding).decode(bytes).split('\ufffd', 1);
  return good.split(/\r\r?\n|[\r\n]/).length;
}

function binaryFile(file: string): Refusal {
  return invalid(`${file} is a binary file, not text. Save a workbook as CSV, and other files as UTF-8.`);
}

export function readTextFile(path: string, maxBytes: number): string {
  return decodeText(readFileBytes(path, maxBytes), path);
}

/** Reads a pipe as well as a file, and never much more than `maxBytes` of either. */
export function readFileBytes(path: string, maxBytes: number): Buffer {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    const stats = fstatSync(descriptor);
    const size = stats.isFile() ? stats.size : 0;
    const chunks: Buffer[] = [];
    for (let total = 0; Math.max(size, total) <= maxBytes;) {
      const chunk = Buffer.allocUnsafe(Math.max(size - total, CHUNK_BYTES));
      const length = readSync(descriptor, chunk);
      if (length === 0) return Buffer.concat(chunks, total);
      chunks.push(chunk.subarray(0, length));
      total += length;
    }
  } catch (error) {
    throw invalid(`${path} ${whyUnreadable(error)}`, { cause: error });
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  const limit = maxBytes >= 2 ** 20 ? `${Number((maxBytes / 2 ** 20).toFixed(1))} MiB` : `${maxBytes} bytes`;
  throw invalid(`${path} is too large: the limit is ${limit}. Check the name, or split the file.`);
}

function whyUnreadable(error: unknown): string {
  const code = errnoOf(error);
  if (code === 'ENOENT' || code === 'ENOTDIR') return 'does not exist. Check the name and the folder.';
  if (code === 'EISDIR') return 'is a folder, not a file. Name a file in it.';
  if (code === 'EACCES' || code === 'EPERM') return 'may not be read by this user. Check its permissions.';
  return `cannot be read: ${messageOf(error)}`;
}
