import { memo, type ReactNode } from 'react';
import { WEB_LIMITS } from '@estafet/shared/limits';
import { COLOUR_CODES, printable } from '@estafet/shared/text/printable';

/** A job's text, without its terminal colours, with other controls spelled out, and with `wanted` marked. */
export const Marked = memo(function Marked({ text, wanted }: { text: string; wanted: string }): ReactNode {
  const plain = printable(text.replace(COLOUR_CODES, '').replace(/\r\n?/g, '\n'));
  if (wanted === '') return plain;
  const parts: ReactNode[] = [];
  let from = 0;
  for (const { index, 0: found } of plain.matchAll(new RegExp(wanted.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'), 'gi'))) {
    parts.push(plain.slice(from, index), <mark key={index}>{found}</mark>);
    from = index + found.length;
    if (parts.length >= 2 * WEB_LIMITS.searchMatches) break;
  }
  return [...parts, plain.slice(from)];
});
