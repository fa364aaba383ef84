// What a regular expression will cost, told from its text. Compiling it to find out can take seconds: `(ab){1000}`
// becomes a thousand copies of `ab`.

const PIECE =
  /\(\?[a-zA-Z-]*\)|\\Q.*?(?:\\E|$)|\\[pPx]\{[^}]*\}|\\.|\[\^?\]?(?:\[:\^?[a-z]+:\]|\\.|[^\]\\])*\]?|\{(\d+)(?:,(\d*))?\}|./gsy;

/** How many characters and classes its counted repeats add, when they are written out. */
export function patternGrowth(pattern: string): number {
  const outer: number[] = [];
  let [size, last, written] = [0, 0, 0];
  for (const [piece, least, most] of pattern.matchAll(PIECE)) {
    // Flags, and an empty quotation, leave what stands before them to be repeated.
    if (piece.startsWith('(?') || piece === '\\Q\\E') continue;
    if (least !== undefined) {
      const copies = Math.max(1, Number(least), Number(most ?? 0));
      [size, last] = [size + last * (copies - 1), last * copies];
    } else if (piece === '(') {
      outer.push(size);
      size = last = 0;
    } else if (piece === ')' && outer.length > 0) {
      [size, last] = [size + (outer.pop() ?? 0), size];
    } else {
      last = piece.startsWith('\\Q') ? piece.length : 1;
      [size, written] = [size + last, written + last];
    }
  }
  return outer.reduce((sum, each) => sum + each, size) - written;
}
