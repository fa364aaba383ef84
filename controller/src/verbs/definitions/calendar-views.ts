// The part of the calendar verbs that is slow to load.
import { basename } from 'node:path';
import { Document } from '@estafet/shared/documents/document';
import { invalid, Refusal } from '@estafet/shared/errors';
import { formatFinding } from '@estafet/shared/findings';
import { DOCUMENT_LIMITS } from '@estafet/shared/limits';
import { isName } from '@estafet/shared/names';
import { readTextFile } from '@estafet/shared/text/decode';
import { printable } from '@estafet/shared/text/printable';
import { DEFAULT_CALENDAR } from '@estafet/shared/time/calendar';
import { businessDate } from '../../time/clock.ts';
import { addDays, addMonths, monthEnd, monthStart, weekdayOf } from '@estafet/shared/time/dates';
import type { Calendar, IsoDate } from '@estafet/shared/time/types';
import { answerSpecialDay, renderCalendar } from '../../calendar/calendar-text.ts';
import { type HolidayFile, readHolidays } from '../../calendar/holidays.ts';
import { holidayKeys } from '../../table/calendars.ts';
import { kindOf } from '../../table/draft.ts';
import { localContext, readCalendar, readTable } from '../../table/read.ts';
import type { Session } from '../session.ts';
import { grid, paragraphs } from '../text/layout.ts';
import { needsOperator, show, type Showing } from './define.ts';
import { givenValues, readSource } from './sources.ts';

export interface DateRange {
  from?: IsoDate;
  to?: IsoDate;
  year?: number;
}

export type Sifting = Pick<HolidayFile, 'match' | 'dateOrder'> & { values?: string };

interface Found {
  name: string;
  today: IsoDate;
  calendar: Calendar;
}

/** A name has no dot or slash, so what has one is a file. */
export function findCalendar(session: Session, named: string, sifting: Sifting = {}): Promise<Found> {
  if (!isName(named)) return calendarInFile(session, named, sifting);
  refuseSifting(named, sifting);
  if (sifting.values !== undefined) throw invalid(`--values goes only with a table file, and ${named} is none.`);
  return session.client.call('calendar', { name: named });
}

function refuseSifting(named: string, { match, dateOrder }: Sifting): void {
  if (match === undefined && dateOrder === undefined) return;
  throw invalid(`--match and --date-order are for an .ics or .csv file, and ${named} is neither.`);
}

async function calendarOfHolidays(session: Session, file: string, { match, dateOrder }: Sifting): Promise<Found> {
  needsOperator(session, 'This reads a file of yours');
  const text = readTextFile(file, DOCUMENT_LIMITS.attachmentBytes);
  const today = businessDate({ calendar: DEFAULT_CALENDAR, timezone: localContext().timezone }, Date.now());
  const { holidays, findings } = await readHolidays({ files: [{ name: file, text, match, dateOrder }] }, today);
  const listed = printable(findings.map(formatFinding).join('\n'));
  if (findings.some(({ severity }) => severity === 'error')) throw invalid(listed);
  if (listed !== '') session.note(`${listed}\n`);
  return { name: basename(file), today, calendar: { ...DEFAULT_CALENDAR, ...holidayKeys(holidays) } };
}

export async function calendarInFile(session: Session, file: string, sifting: Sifting): Promise<Found> {
  if (/\.(ics|ical|csv|tsv)$/i.test(file)) return calendarOfHolidays(session, file, sifting);
  refuseSifting(file, sifting);
  const source = { ...(await readSource(session, file, await givenValues(session, sifting.values))), file };
  const context = localContext();
  const isTable = kindOf(new Document(file, source.text, 'a table').root) === 'table';
  const { findings, name, calendar, timezone } = isTable
    ? await readTable(source, context).then(({ table, findings }) => ({ ...context, ...table, findings }))
    : { ...context, ...(await readCalendar(source, context)) };
  const listed = findings.map(formatFinding).join('\n');
  if (calendar === undefined || name === undefined) throw invalid(listed);
  if (typeof calendar === 'string') {
    throw invalid(`${name} uses the calendar "${calendar}". Give that calendar, or its file.`);
  }
  if (!isTable && listed !== '') session.note(`${printable(listed)}\n`);
  return { name, calendar, today: businessDate({ calendar, timezone }, Date.now()) };
}

function rangeOf(
  { from, to, year }: DateRange,
  today: IsoDate,
  usualEnd: (from: IsoDate) => IsoDate,
): [IsoDate, IsoDate] {
  if (year !== undefined) return [`${year}-01-01`, `${year}-12-31`];
  const first = from ?? monthStart(to !== undefined && to < today ? to : today);
  if (to !== undefined && to < first) throw invalid(`--from ${first} is after --to ${to}.`);
  return [first, to ?? usualEnd(first)];
}

export function showMonths(session: Session, found: Found, options: Showing & DateRange): void {
  const [from, to] = rangeOf(options, found.today, (first) => monthEnd(addMonths(first, 1)));
  show(
    session,
    options,
    found,
    ({ name, today, calendar }) => `${name}: today is ${today}\n\n${renderCalendar(calendar, from, to)}`,
  );
}

export function showHolidays(session: Session, { name, today, calendar }: Found, options: Showing & DateRange): void {
  const [from, to] = rangeOf(options, today, (first) => addDays(addMonths(first, 12), -1));
  const dates = calendar.holidays.filter((date) => date >= from && date <= to);
  const holidays = dates.map((date) => ({ date, name: calendar.holidayNames[date] ?? null }));
  show(session, options, { name, from, to, holidays }, (shown) => {
    const rows = shown.holidays.map(({ date, name }) => [date, weekdayOf(date), name]);
    return paragraphs(rows.length > 0 ? grid(rows) : [`${shown.name} has no holiday from ${from} to ${to}.`]);
  });
}

export async function askSpecialDay(
  session: Session,
  named: string,
  special: string,
  { date, ...sifting }: Sifting & { date?: IsoDate },
): Promise<{ date: IsoDate; is: boolean; text: string }> {
  const { calendar, today } = await findCalendar(session, named, sifting).catch((error: unknown) => {
    // Exit code 1 means "no", so a script must not get it for a calendar that is not there.
    throw error instanceof Refusal && error.kind !== 'unreachable' ? invalid(error.message) : error;
  });
  return { date: date ?? today, ...answerSpecialDay(calendar, date ?? today, special) };
}
