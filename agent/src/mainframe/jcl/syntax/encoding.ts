// Members come off a mainframe in many shapes: EBCDIC or not, in lines or in 80-byte records with nothing between.
// Each is read as text, and can be written back in the shape that it had.
import { invalid, type Refusal } from '@estafet/shared/errors';
import { JCL_LIMITS } from '@estafet/shared/limits';
import { decodeText, encodingOf, readFileBytes } from '@estafet/shared/text/decode';
import { CARD_COLUMNS, splitLines } from './cards.ts';
import { EBCDIC_OF, LATIN1_OF } from '../../records/ebcdic.ts';

export interface MemberFile {
  /** Its lines end in LF. */
  text: string;
  bytes: Buffer;
}

const EBCDIC_NEWLINE = '\u0085';

export function readMemberFile(path: string): MemberFile {
  const bytes = readFileBytes(path, JCL_LIMITS.memberBytes);
  return { text: decodeMember(bytes, path), bytes };
}

export function decodeMember(bytes: Buffer, path: string): string {
  const isForeign = isEbcdic(bytes);
  const text = isForeign ? fromEbcdic(bytes) : undefined;
  const records = recordsOf(text ?? bytes.toString('latin1'));
  if (!records) return text?.replace(/\r?[\n\u0085]|\r/g, '\n') ?? decodeText(bytes, path);
  const lines = records.map((record) => `${record.replace(/ +$/, '')}\n`).join('');
  return isForeign ? lines : decodeText(Buffer.from(lines, 'latin1'), path);
}

/** The bytes of a changed member, with the encoding, the line ends and the end mark that it had before. */
export async function encodeLike(text: string, original: Buffer, path: string): Promise<Buffer> {
  const { default: iconv } = await import('iconv-lite');
  const charset = isEbcdic(original) ? 'ebcdic' : new TextDecoder(encodingOf(original) ?? 'windows-1252').encoding;
  if (charset !== 'ebcdic' && !iconv.encodingExists(charset)) throw cannotHold(path);
  const before = charset === 'ebcdic' ? fromEbcdic(original) : iconv.decode(original, charset, { stripBOM: false });
  const lineEnd = new RegExp(`\r\n|[\r\n${charset === 'ebcdic' ? EBCDIC_NEWLINE : ''}]`).exec(before)?.[0] ?? '\n';
  const mark = before.startsWith('\ufeff') ? '\ufeff' : '';
  const after = recordsOf(before)
    ? splitLines(text)
        .map((line) => line.padEnd(CARD_COLUMNS))
        .join('')
    : mark + text.replaceAll('\n', lineEnd) + (before.endsWith('\u001a') ? '\u001a' : '');
  const bytes = charset === 'ebcdic' ? toEbcdic(after) : iconv.encode(after, charset);
  const trimmed = (whole: string): string =>
    splitLines(whole)
      .map((line) => line.trimEnd())
      .join('\n');
  if (trimmed(decodeMember(bytes, path)) === trimmed(text)) return bytes;
  throw cannotHold(path);
}

function cannotHold(path: string): Refusal {
  const cause = `${path} would have a line or a character that its encoding cannot hold.`;
  return invalid(`${cause} Convert it to UTF-8 first.`);
}

/** JCL is full of blanks and slashes, and none of EBCDIC's printable characters shares a code with those of ASCII. */
function isEbcdic(bytes: Buffer): boolean {
  const head = bytes.subarray(0, 4096);
  return head.includes('\x61\x61', 0, 'latin1') && head.includes(0x40) && !head.includes(0x20) && !head.includes(0x2f);
}

function fromEbcdic(bytes: Buffer): string {
  return Buffer.from(bytes.map((byte) => LATIN1_OF[byte] ?? 0)).toString('latin1');
}

function toEbcdic(text: string): Buffer {
  return Buffer.from(Buffer.from(text, 'latin1').map((byte) => EBCDIC_OF[byte] ?? 0));
}

function recordsOf(text: string): string[] | undefined {
  const isFixed = text.length > 0 && text.length % CARD_COLUMNS === 0 && !/[\r\n\u0085]/.test(text);
  return isFixed ? (text.match(new RegExp(`.{${CARD_COLUMNS}}`, 'gs')) ?? []) : undefined;
}
