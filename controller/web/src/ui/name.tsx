import type { ReactNode } from 'react';

const HEAD_LETTERS = 4;
/** One of this length fits wherever names are shown. */
const SHORT_LETTERS = 10;
/** What a `select` shows on a phone. */
const OPTION_LETTERS = 28;

/**
 * A name where it cannot wrap. Long names often differ only near their ends, so it is the middle that gives way:
 * `PAYM…_NORTH_DAILY`. The style sheet draws the two parts, and the name stays one word to a screen reader.
 */
export function Name({ children: name }: { children: string }): ReactNode {
  const letters = Array.from(name);
  if (letters.length <= SHORT_LETTERS) return name;
  const [head, tail] = [letters.slice(0, HEAD_LETTERS).join(''), letters.slice(HEAD_LETTERS).join('')];
  return (
    <span className="name" title={name}>
      <span aria-hidden data-head={head} data-tail={tail} />
      <span className="unseen">{name}</span>
    </span>
  );
}

/** A sentence that is cut after a line or two, in which each long name still shows its end. */
export function WithNames({ children: text }: { children: string }): ReactNode {
  return text.split(/(\S{20,})/).map((part, index) => (index % 2 === 1 ? <Name key={index}>{part}</Name> : part));
}

/** The same for a `select`, which takes no styles. If two would then read alike, all stay whole. */
export function shortened(names: string[]): string[] {
  const short = names.map((name) => {
    const letters = Array.from(name);
    if (letters.length <= OPTION_LETTERS) return name;
    return [...letters.slice(0, HEAD_LETTERS), '…', ...letters.slice(HEAD_LETTERS + 1 - OPTION_LETTERS)].join('');
  });
  return new Set(short).size === new Set(names).size ? short : names;
}
