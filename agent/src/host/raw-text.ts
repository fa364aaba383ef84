// A file's name is bytes, which need not be UTF-8. In a string, each high byte of such a name is kept as a lone
// surrogate, U+DC80 to U+DCFF, as Python does: the Latin-1 name "März" is "M\udce4rz".
import { isUtf8 } from 'node:buffer';

const RAW_BASE = 0xdc00;
const RAW_BYTE = /([\udc80-\udcff])/u;

export function textOfName(name: Buffer): string {
  if (isUtf8(name)) return name.toString();
  return String.fromCharCode(...[...name].map((byte) => (byte < 0x80 ? byte : RAW_BASE + byte)));
}

/** What to give the operating system for a text that may hold such names. */
export function withRawBytes(text: string): string | Buffer {
  if (!RAW_BYTE.test(text)) return text;
  const parts = text.split(RAW_BYTE);
  return Buffer.concat(parts.map((part, index) => (index % 2 ? Buffer.of(byteOf(part)) : Buffer.from(part))));
}

/** For people and for the wire: "M\xE4rz". */
export function escapeRawBytes(text: string): string {
  return text.replace(new RegExp(RAW_BYTE, 'gu'), (raw) => `\\x${byteOf(raw).toString(16).toUpperCase()}`);
}

function byteOf(raw: string): number {
  return raw.charCodeAt(0) - RAW_BASE;
}
