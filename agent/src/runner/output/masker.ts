import { barePositions, isQuoting, mayBeQuoted, spellingsOf, withoutQuoting } from './shell-forms.ts';

const MASK = '*';
/** A line of a longer secret may be printed alone. One such as `}` gives nothing away. */
const SHORTEST_SECRET_LINE = 4;
/** What a byte may grow to when it is quoted twice over: a letter, and a quote or backslash. */
const [MOST_PER_LETTER, MOST_PER_QUOTE] = [4, 25];

/** One spelling of a secret, which is sought whatever quotes and backslashes have been put into it. */
interface Form {
  spelling: Buffer;
  bare: Buffer;
}

/** Writes `*` over secrets, a byte for a byte, so that offsets stay what they were. */
export class Masker {
  readonly #secrets: Buffer[];
  readonly #forms: Form[];
  /** A range is masked rightly only together with this many bytes on either side of it. */
  readonly margin: number;

  constructor(values: Iterable<string>) {
    const texts = [...values].flatMap((value) => {
      const lines = value.split('\n').map((line) => line.trim());
      // What is left of them after a shell has split them into words.
      const split = lines.map((line) => line.replace(/[ \t]+/g, ' '));
      return [value, ...[...lines, ...split].filter((line) => line.length >= SHORTEST_SECRET_LINE)];
    });
    this.#secrets = [...new Set(texts)].filter((text) => text.trim() !== '').map((text) => Buffer.from(text));
    const forms = this.#secrets.flatMap(spellingsOf).map((spelling) => ({ spelling, bare: withoutQuoting(spelling) }));
    this.#forms = forms.filter(({ bare }) => bare.length > 0);
    this.margin = forms.reduce((most, form) => Math.max(most, longestOf(form)), 0);
  }

  maskText(text: string): string {
    return this.#secrets.length === 0 ? text : this.mask(Buffer.from(text)).toString();
  }

  /** Secrets are sought in the original, so that those which overlap are all covered. */
  mask(bytes: Buffer): Buffer {
    let masked = bytes;
    for (const [start, end] of this.#rangesIn(bytes)) {
      if (masked === bytes) masked = Buffer.from(bytes);
      masked.fill(MASK, start, end);
    }
    return masked;
  }

  /** How many bytes at the end of what has been written so far may turn out to begin a secret. */
  undecided(tail: Buffer): number {
    let most = this.#secrets.reduce((sofar, secret) => Math.max(sofar, overlap(tail, secret.subarray(0, -1))), 0);
    if (this.#forms.length === 0 || !mayBeQuoted(tail)) return most;
    const [bareTail, positions] = [withoutQuoting(tail), barePositions(tail)];
    for (const { spelling, bare } of this.#forms) {
      const length = overlap(bareTail, isQuoting(spelling.at(-1)) ? bare : bare.subarray(0, -1));
      most = Math.max(most, tail.length - (positions[bareTail.length - length] ?? tail.length));
    }
    return most;
  }

  *#rangesIn(bytes: Buffer): Generator<[number, number]> {
    for (const secret of this.#secrets) for (const at of placesOf(secret, bytes)) yield [at, at + secret.length];
    if (this.#forms.length === 0 || !mayBeQuoted(bytes)) return;
    const bareBytes = withoutQuoting(bytes);
    let positions: number[] | undefined;
    for (const { spelling, bare } of this.#forms) {
      for (const at of placesOf(bare, bareBytes)) {
        positions ??= barePositions(bytes);
        // Quoting next to it counts as its own only if it begins or ends with some.
        const start = isQuoting(spelling[0]) ? (positions[at - 1] ?? -1) + 1 : (positions[at] ?? 0);
        const last = at + bare.length - 1;
        const end = isQuoting(spelling.at(-1)) ? (positions[last + 1] ?? bytes.length) : (positions[last] ?? 0) + 1;
        const exact = bytes.subarray(start, end).indexOf(spelling);
        if (exact >= 0) yield [start + exact, start + exact + spelling.length];
        // A shell only adds quoting. With less than the secret has, this is some other text.
        else if (end - start > spelling.length) yield [start, end];
      }
    }
  }
}

function longestOf({ spelling, bare }: Form): number {
  return MOST_PER_LETTER * bare.length + MOST_PER_QUOTE * (spelling.length - bare.length);
}

function* placesOf(sought: Buffer, bytes: Buffer): Generator<number> {
  for (let at = bytes.indexOf(sought); at >= 0; at = bytes.indexOf(sought, at + 1)) yield at;
}

/** The length of the longest beginning of `head` that `tail` ends with. */
function overlap(tail: Buffer, head: Buffer): number {
  for (let length = Math.min(head.length, tail.length); length > 0; length--) {
    const start = tail.length - length;
    if (tail[start] === head[0] && tail.subarray(start).equals(head.subarray(0, length))) return length;
  }
  return 0;
}
