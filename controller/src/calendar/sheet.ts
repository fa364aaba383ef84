// Holidays from a spreadsheet. A row that may be a holiday and cannot be read is an error: none is lost in silence.
import { HOLIDAY_LIMITS } from '@estafet/shared/limits';
import { type Day, dayFrom, toDay } from '@estafet/shared/time/days';
import { type DateOrder, readDate } from '@estafet/shared/time/spellings';
import { readSpreadsheet, type Row } from '../lib/spreadsheet.ts';
import { type HolidayList, quote, refuse, TOP } from './holiday-list.ts';
import { type Columns, columnsOf, isHeader, isHeading, isSerialDate, looksLikeDate } from './sheet-columns.ts';

const EXCEL_DAY_ZERO = dayFrom(1899, 12, 30);
const BEGINS_LIKE_DATE = /^\d{1,4}[-/.]\w{1,3}[-/.]/;
const NO_DATE = /^(|-|–|—|n\/?a|none)$/i;

export function readSheet(text: string, dateOrder: DateOrder | undefined, holidayList: HolidayList): void {
  const isFamiliar = (cell: string): boolean => looksLikeDate(cell) || isHeading(cell);
  const sheet = readSpreadsheet(text, {
    isFamiliar,
    isHeader,
    mostRows: HOLIDAY_LIMITS.entries,
    mostCells: HOLIDAY_LIMITS.cells,
  });
  if (sheet.fault !== undefined) {
    holidayList.report('error', { line: sheet.fault.line, column: 1 }, 'bad-row', sheet.fault.message);
    return;
  }
  const written = sheet.rows.filter(({ cells }) => !cells[0]?.startsWith('#'));
  if (written.length === 0) return;
  holidayList.attempt(TOP, 'no-dates', () => {
    const columns = columnsOf({ ...sheet, rows: written });
    const mayBeDated = ({ cells }: Row): boolean =>
      columns.dates.some((column) => looksLikeDate(cells[column] ?? '') || BEGINS_LIKE_DATE.test(cells[column] ?? ''));
    // With no header that we know, whatever stands above the first date is a title or a header that we do not.
    const rows = sheet.header === undefined ? written.slice(written.findIndex(mayBeDated)) : written;
    const order = dateOrder ?? orderShownBy(rows, columns, holidayList);
    if (holidayList.hasErrors) return;
    for (const row of rows) readRow(row, columns, order, holidayList);
  });
}

/** One date such as 25/12/2026 settles the order for the whole file. */
function orderShownBy(rows: Row[], { dates, end }: Columns, holidayList: HolidayList): DateOrder | undefined {
  const cells = rows.flatMap(({ line, cells }) =>
    (end === undefined ? dates : [...dates, end]).map((column) => {
      const text = cells[column] ?? '';
      return { line, column: column + 1, text, ...readDate(text) };
    }),
  );
  const dayFirst = cells.find(({ dmy, mdy }) => dmy !== undefined && mdy === undefined);
  const monthFirst = cells.find(({ dmy, mdy }) => dmy === undefined && mdy !== undefined);
  const unclear = cells.find(({ dmy, mdy, usual }) => dmy !== mdy && usual === undefined);
  const shortYear = mayLeadWithYear(cells.map(({ text }) => text));
  if (shortYear !== undefined) {
    const message = `In ${quote(shortYear)} the year may be first or last.\nWrite the years with four digits.`;
    holidayList.report('error', cells.find(({ text }) => text === shortYear) ?? TOP, 'ambiguous-date', message);
  } else if (dayFirst !== undefined && monthFirst !== undefined) {
    const cause = `${quote(monthFirst.text)} has the month first, but ${quote(dayFirst.text)} on line ${dayFirst.line} the day.`;
    holidayList.report('error', monthFirst, 'ambiguous-date', `${cause}\nWrite all dates one way, best as YYYY-MM-DD.`);
  } else if (dayFirst === undefined && monthFirst === undefined && unclear !== undefined) {
    const cause = `${quote(unclear.text)} is ambiguous: it can be ${unclear.dmy} or ${unclear.mdy}.`;
    const fix =
      'Under "files", give this file "dateOrder: dmy" (day first) or "dateOrder: mdy" (month first). A preview takes --date-order.';
    holidayList.report('error', unclear, 'ambiguous-date', `${cause}\n${fix}`);
  }
  if (monthFirst !== undefined) return 'mdy';
  return dayFirst === undefined ? undefined : 'dmy';
}

/** Of 26/01/01 and 26/12/25, the number that changes least is the year. */
function mayLeadWithYear(texts: string[]): string | undefined {
  const short = texts.filter((text) => /^\d\d\D\d\d?\D\d\d$/.test(text));
  const distinct = (part: (text: string) => string): number => new Set(short.map(part)).size;
  return distinct((text) => text.slice(0, 2)) < distinct((text) => text.slice(-2)) ? short[0] : undefined;
}

function readRow({ line, cells }: Row, columns: Columns, order: DateOrder | undefined, holidayList: HolidayList): void {
  const cell = (column: number | undefined): string => (column === undefined ? '' : (cells[column] ?? ''));
  const [remark = '', ...others] = cells;
  if (!others.some(Boolean) && isRemark(remark)) {
    const message = `The row ${quote(remark)} has no date, and is passed over.`;
    holidayList.report('warning', { line, column: 1 }, 'no-date', message);
    return;
  }
  if (!holidayList.wants(cells)) return;
  const given = columns.dates.filter((column) => !NO_DATE.test(cell(column)));
  for (const column of given.length > 0 ? given : columns.dates.slice(0, 1)) {
    holidayList.attempt({ line, column: column + 1 }, 'bad-date', () => {
      const first = dayIn(cell(column), order);
      const end = column === columns.dates[0] ? cell(columns.end) : '';
      holidayList.add({ first, last: NO_DATE.test(end) ? first : dayIn(end, order) }, cell(columns.name));
    });
  }
}

/** Such as `2027` above that year's rows, or `Source: the central bank` below them. A mistyped date is none. */
function isRemark(cell: string): boolean {
  return !looksLikeDate(cell) && !isSerialDate(cell) && (/^\d{4}$/.test(cell) || !/^\d/.test(cell));
}

function dayIn(cell: string, order: DateOrder | undefined): Day {
  if (isSerialDate(cell)) return EXCEL_DAY_ZERO + Number(cell);
  if (cell === '') refuse('This row has no date.\nGive it one, or remove it.');
  const readings = readDate(cell);
  if (readings === undefined) refuse(`${quote(cell)} is not a date.\nWrite it with its year, best as YYYY-MM-DD.`);
  const date = readings[order ?? 'dmy'];
  if (date !== undefined) return toDay(date);
  if ((readings.dmy ?? readings.mdy) === undefined)
    refuse(`There is no such date as ${quote(cell)}.\nCheck its month and day.`);
  return refuse(`${quote(cell)} does not fit "dateOrder: ${order}".\nChange the date or the setting.`);
}
