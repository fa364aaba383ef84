// eslint-disable-next-line no-control-regex -- control characters are what it looks for
const UNSAFE = /[\u0000-\u0008\u000b-\u001f\u007f-\u009f\u202a-\u202e\u2066-\u2069]/g;

/** Users' text as it may go to a terminal: tabs and newlines stay, and other controls are spelled out. */
export function printable(text: string): string {
  return text.replace(UNSAFE, (character) => {
    const code = character.charCodeAt(0).toString(16);
    return code.length > 2 ? `\\u${code}` : `\\x${code.padStart(2, '0')}`;
  });
}

/** As `printable`, for a cell or a line that must not break. */
export function printableLine(text: string): string {
  return printable(text).replace(/[\n\t]/g, ' ');
}

/** A terminal's codes for colour and emphasis, with those that `grep` and `tput` send beside them. */
// eslint-disable-next-line no-control-regex -- the escape character is what it looks for
export const COLOUR_CODES = /\u001b(?:\[[\d;:]*[mK]|\(B)/g;
