// Columns, paragraphs and the small phrases that every screen uses.
import { formatDuration } from '@estafet/shared/time/durations';
import stringWidth from 'string-width';

export type Cell = string | number | null | undefined;

export function widthOf(text: string): number {
  return /^[ -~]*$/.test(text) ? text.length : stringWidth(text);
}

export function pad(text: string, width: number): string {
  return text + ' '.repeat(Math.max(0, width - widthOf(text)));
}

/** One line for each row. A column that is empty below its heading is left out. */
export function grid(rows: Cell[][], heading?: string[]): string[] {
  const body = rows.map((row) => row.map((cell) => String(cell ?? '').replace(/\n *|\t/g, ' ')));
  const widths: number[] = [];
  for (const row of body) row.forEach((cell, index) => (widths[index] = Math.max(widths[index] ?? 0, widthOf(cell))));
  const columns = widths.flatMap((width, index) =>
    width === 0 ? [] : { index, width: Math.max(width, heading?.[index]?.length ?? 0) },
  );
  const last = columns.at(-1);
  return (heading && body.length > 0 ? [heading, ...body] : body).map((row) =>
    columns
      .map((column) => pad(row[column.index] ?? '', column === last ? 0 : column.width))
      .join('  ')
      .trimEnd(),
  );
}

export function indent(lines: string[], by = 2): string[] {
  return lines.flatMap((line) => line.split('\n')).map((line) => (line === '' ? '' : ' '.repeat(by) + line));
}

/** Joins blocks of lines, with an empty line between those that have any. */
export function paragraphs(...blocks: string[][]): string {
  const texts = blocks.filter((block) => block.length > 0).map((block) => `${block.join('\n')}\n`);
  return texts.join('\n');
}

/** Cuts text that has no colour in it. */
export function clip(text: string, width: number): string {
  if (widthOf(text) <= width) return text;
  let kept = '';
  for (const character of text) {
    if (widthOf(kept + character) >= width) break;
    kept += character;
  }
  return `${kept}…`;
}

export function offsetOf(instant: string): string {
  return /[+-]\d\d:\d\d$/.exec(instant)?.[0] ?? '';
}

/**
 * As the instant is written, so in its table's time zone. The date is left out when it is that of `day`, and the offset
 * is shown when `day` has another.
 */
export function clock(instant: string | null, day = ''): string {
  if (instant === null) return '';
  const isElsewhere = offsetOf(day) !== '' && offsetOf(day) !== offsetOf(instant);
  const [date, time] = [instant.slice(0, 10), instant.slice(11, 19) + (isElsewhere ? offsetOf(instant) : '')];
  return date === day.slice(0, 10) ? time : `${date} ${time}`;
}

export function took({ startedAt, endedAt }: { startedAt: string | null; endedAt: string | null }): string {
  return startedAt === null || endedAt === null ? '' : formatDuration(Date.parse(endedAt) - Date.parse(startedAt));
}

export function codeOf({ cc, abend }: { cc: number | null; abend: string | null }): string {
  return abend === null ? (cc === null ? '' : `cc ${cc}`) : `abend ${abend}`;
}

export function sentence(text: string): string {
  return /[.!?]$/.test(text) ? text : `${text}.`;
}

export function bytes(count: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, count)) / 3));
  return power === 0 ? `${count}B` : `${(count / 1000 ** power).toFixed(1)}${'kMGT'[power - 1]}B`;
}
