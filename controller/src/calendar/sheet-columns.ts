// Which columns of a sheet of holidays hold what.
import { WEEKDAY_NAMES } from '@estafet/shared/time/days';
import { readDate } from '@estafet/shared/time/spellings';
import { headingKey, type Sheet } from '../lib/spreadsheet.ts';
import { refuse } from './holiday-list.ts';

export interface Columns {
  /** More than one where a sheet has a column for each year, or one for the day on which a holiday is observed. */
  dates: number[];
  /** The last day of a holiday of several days. */
  end?: number;
  name?: number;
}

const DATE = /^((holiday|start|first|actual)?(date|day)s?|start|begin|from|datum|von|tanggal|fecha|data|jour)$|^date/;
const OBSERVED = /observed|substitute|inlieu|^(19|20)\d\d$/;
const END = /^((end|last|to)(date|day)|dateto|end|to|until|through|bis|ende|enddatum|sampai|hasta|fin)$/;
const NAME =
  /name$|^((public|bank)?holiday|title|summary|subject|event|occasion|feiertag|bezeichnung|nama|keterangan|nombre|nom)$/;
const DESCRIPTION = /^(description|beschreibung|notes?|comments?|remarks?)$/;
const WEEKDAY = new RegExp(`^(${WEEKDAY_NAMES.flatMap((name) => [name, name.slice(0, 3)]).join('|')})$`, 'i');

export function looksLikeDate(cell: string): boolean {
  return readDate(cell) !== undefined;
}

export function isHeading(cell: string): boolean {
  const key = headingKey(cell);
  return cell.length < 40 && [DATE, END, NAME].some((heading) => heading.test(key));
}

export function isHeader(cells: string[]): boolean {
  const keys = cells.filter((cell) => cell.length < 40).map(headingKey);
  const namesDates = keys.some((key) => DATE.test(key)) || keys.filter((key) => OBSERVED.test(key)).length > 1;
  return namesDates && !cells.some(looksLikeDate);
}

/** Excel's own number for a date, which it saves where a cell has lost its format. */
export function isSerialDate(cell: string): boolean {
  return /^[3-6]\d{4}(\.0+)?$/.test(cell);
}

export function columnsOf({ header, rows }: Sheet): Columns {
  const keys = header?.cells.map(headingKey) ?? [];
  const tally = (test: (cell: string) => boolean): number[] => {
    const counts: number[] = [];
    for (const { cells } of rows) cells.forEach((cell, at) => (counts[at] = (counts[at] ?? 0) + Number(test(cell))));
    return counts;
  };
  const dateCounts = tally((cell) => looksLikeDate(cell) || (header !== undefined && isSerialDate(cell)));
  const dated = dateCounts.flatMap((count, column) => (count > 0 ? [column] : []));
  const headed = (heading: RegExp): number[] => dated.filter((column) => heading.test(keys[column] ?? ''));

  const [end] = headed(END);
  const observed = headed(OBSERVED);
  const named = headed(DATE).filter((column) => column !== end && !observed.includes(column));
  const dates = [...named.slice(0, 1), ...observed];
  if (dates.length === 0) dates.push(onlyDateColumn(dateCounts));

  const textCounts = tally((cell) => /\p{L}/u.test(cell) && !WEEKDAY.test(cell));
  const texts = textCounts.flatMap((count, column) => (count > 0 && !dated.includes(column) ? [column] : []));
  const fullest = texts.toSorted((a, b) => (textCounts[b] ?? 0) - (textCounts[a] ?? 0))[0];
  const under = (heading: RegExp): number | undefined =>
    [...keys.keys()].find((column) => !dated.includes(column) && heading.test(keys[column] ?? ''));
  return { dates, end, name: under(NAME) ?? under(DESCRIPTION) ?? fullest };
}

/** A stray date, such as that of the export in a title, makes no column. */
function onlyDateColumn(counts: number[]): number {
  const most = counts.reduce((a, b) => Math.max(a, b), 0);
  if (most === 0) {
    refuse('No dates were found here.\nA holiday file is iCalendar, or CSV with a column of dates such as 2026-12-25.');
  }
  if (counts.filter((count) => count > 1 || count === most).length > 1) {
    refuse('Several columns hold dates.\nHead the right one "Date", and that of a holiday\'s last day "End".');
  }
  return counts.indexOf(most);
}
