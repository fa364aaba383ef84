// How shells print a value under `set -x`, `set`, `export -p` and `printf %q`. They differ from one another, and from
// one version to the next, in where they put quotes and backslashes. So those are left out on both sides of the
// comparison, and only the escapes for bytes that are not printable are spelled out:
//
//   it's<TAB>é    is printed as   'it'\''s<TAB>é'   'it'"'"'s<TAB>é'   $'it\'s\t\303\251'   it\'s$'\t'é
//   and is sought as              its<TAB>é         itst303251         itsté

const [BACKSLASH, QUOTE, DOUBLE_QUOTE, DOLLAR] = [0x5c, 0x27, 0x22, 0x24];

export function isQuoting(byte: number | undefined): boolean {
  return byte === BACKSLASH || byte === QUOTE || byte === DOUBLE_QUOTE || byte === DOLLAR;
}

/** A value that a shell has changed at all has one of these in it. */
export function mayBeQuoted(bytes: Buffer): boolean {
  return bytes.includes(BACKSLASH) || bytes.includes(QUOTE);
}

export function withoutQuoting(bytes: Buffer): Buffer {
  const bare = Buffer.allocUnsafe(bytes.length);
  let length = 0;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at] ?? 0;
    if (!isQuoting(byte)) bare[length++] = byte;
  }
  return bare.subarray(0, length);
}

/** For each byte of `withoutQuoting(bytes)`, where it is in `bytes`. */
export function barePositions(bytes: Buffer): number[] {
  const positions: number[] = [];
  for (let at = 0; at < bytes.length; at++) if (!isQuoting(bytes[at])) positions.push(at);
  return positions;
}

/** It gives what follows the backslash. `next` is the character after the byte. */
type Escape = (byte: number, next: string) => string;

const LETTERS: Record<number, string> = { 7: 'a', 8: 'b', 9: 't', 10: 'n', 11: 'v', 12: 'f', 13: 'r', 27: 'E' };
const [TAB, NEWLINE, VERTICAL_TAB, ESC] = [9, 10, 11, 27];

const octal = (byte: number): string => byte.toString(8).padStart(3, '0');
const bash: Escape = (byte) => LETTERS[byte] ?? octal(byte);
const zshPrintf: Escape = (byte, next) => (byte === ESC ? octal(byte) : bash(byte, next));

const zsh: Escape = (byte, next) => {
  if (byte === TAB || byte === NEWLINE) return bash(byte, next);
  if (byte < 0x80) return `C-${String.fromCharCode(byte ^ 0x40)}`;
  const low = byte - 0x80;
  return `M-${low < 0x20 || low === 0x7f ? `\\${zsh(low, next)}` : String.fromCharCode(low)}`;
};

const ksh: Escape = (byte, next) => {
  const hex = byte.toString(16).padStart(2, '0');
  return (byte === VERTICAL_TAB ? undefined : LETTERS[byte]) ?? (/[\da-f]/i.test(next) ? `x[${hex}]` : `x${hex}`);
};

// Which bytes are escaped depends on the locale.
const IN_UTF8 = /[^ -~\x80-\xff]/g;
const IN_ASCII = /[^ -~]/g;
const IN_ZSH_PATTERN = /[\t\n]/g;
const IN_MKSH = /[^ -&(-~\xa0-\xff]/g;
const IN_MKSH_UTF8 = /[^ -&(-~\x80-\xff]/g;

const STYLES: [RegExp, Escape][] = [
  ...[IN_UTF8, IN_ASCII].flatMap((bytes) => [bash, zsh, zshPrintf, ksh].map((how): [RegExp, Escape] => [bytes, how])),
  [IN_ZSH_PATTERN, bash],
  [IN_MKSH, bash],
  [IN_MKSH_UTF8, bash],
];

/** The value itself, and each way of escaping it. */
export function spellingsOf(value: Buffer): Buffer[] {
  const text = value.toString('latin1');
  const escaped = STYLES.map(([bytes, escape]) =>
    text.replace(bytes, (byte, at: number) => `\\${escape(byte.charCodeAt(0), text.charAt(at + 1))}`),
  );
  return [...new Set([text, ...escaped])].map((spelling) => Buffer.from(spelling, 'latin1'));
}
