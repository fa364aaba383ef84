// Holidays from outside a table: a country's, and those in iCalendar and CSV files.
import type { Finding } from '@estafet/shared/findings';
import { HOLIDAY_LIMITS } from '@estafet/shared/limits';
import { dayFrom, fieldsOf, type Span, toDay } from '@estafet/shared/time/days';
import type { DateOrder } from '@estafet/shared/time/spellings';
import type { HolidayShortfall, IsoDate } from '@estafet/shared/time/types';
import { readCountry } from './country.ts';
import { HolidayList, type Holiday, quote, TOP } from './holiday-list.ts';
import { readIcal } from './ical.ts';
import { readSheet } from './sheet.ts';
import { describeShortfall, findShortfall, isNear } from './shortfall.ts';

export interface HolidayFile {
  name: string;
  /** As `decodeText` gives it. */
  text: string;
  /** Only entries that contain this text, in any case. `|` separates alternatives. */
  match?: string;
  dateOrder?: DateOrder;
}

/** No country has as many public holidays in a year. */
const SUSPICIOUS_DAYS_A_YEAR = 50;

/**
 * Gives one holiday for each date, in order. A country's holidays and recurring events are worked out from ten years
 * before today's to twenty after it (`HOLIDAY_LIMITS`); a date that a file spells out is always kept.
 * A finding's `file` is the file's name, and is empty for one about the country.
 * `own` are the holidays that the calendar lists itself, which can make up for those that the country's data lacks.
 */
export async function readHolidays(
  sources: { country?: string; files: HolidayFile[]; own?: Holiday[] },
  today: IsoDate,
): Promise<{ holidays: Holiday[]; findings: Finding[]; shortfall?: HolidayShortfall }> {
  const { year } = fieldsOf(toDay(today));
  const years = {
    first: dayFrom(year - HOLIDAY_LIMITS.yearsBack, 1, 1),
    last: dayFrom(year + HOLIDAY_LIMITS.yearsAhead, 12, 31),
  };
  const lists = sources.files.map((file) => readFile(file, years));
  let shortfall: HolidayShortfall | undefined;
  if (sources.country !== undefined) {
    const holidayList = new HolidayList('');
    const listed = await readCountry(sources.country, years, holidayList);
    lists.push(holidayList);
    const all = [...lists.flatMap(({ holidays }) => holidays), ...(sources.own ?? [])];
    shortfall = findShortfall(listed, all, year, year + HOLIDAY_LIMITS.yearsAhead);
    if (shortfall) {
      const { cause, remedy } = describeShortfall(shortfall);
      holidayList.report(isNear(shortfall, today) ? 'warning' : 'info', TOP, 'holidays-run-out', `${cause}\n${remedy}`);
    }
  }

  const names = new Map<IsoDate, string>();
  for (const { date, name } of lists.flatMap(({ holidays }) => holidays)) names.set(date, names.get(date) || name);
  return {
    holidays: [...names.keys()].sort().map((date) => ({ date, name: names.get(date) ?? '' })),
    findings: lists.flatMap(({ findings }) => findings.toSorted((a, b) => a.line - b.line)),
    ...(shortfall && { shortfall }),
  };
}

/** The content tells the kind of a file better than its name does. */
function readFile({ name, text, match, dateOrder }: HolidayFile, years: Span): HolidayList {
  const holidayList = new HolidayList(name, match);
  const otherKind = kindOf(name, text);
  if (/^BEGIN:VCALENDAR/im.test(text)) {
    readIcal(text, years, holidayList);
    if (match === undefined) checkPlausible(holidayList);
  } else if (otherKind === undefined) {
    readSheet(text, dateOrder, holidayList);
  } else {
    holidayList.report(
      'error',
      TOP,
      'wrong-kind',
      `This is ${otherKind}.\nHolidays come as iCalendar (.ics) or as CSV.`,
    );
  }
  if (holidayList.holidays.length === 0 && !holidayList.hasErrors) {
    const cause = match === undefined ? 'This file gives no holidays.' : `Nothing here matches ${quote(match)}.`;
    holidayList.report('warning', TOP, 'no-holidays', `${cause}\nCheck it, or leave the file out.`);
  }
  return holidayList;
}

function kindOf(name: string, text: string): string | undefined {
  const start = text.trimStart();
  if (start === '') return 'an empty file';
  if (start.startsWith('<')) return 'a web page or XML';
  if (/^[[{]\s*["{[]/.test(start)) return 'JSON';
  return /\.(ics|ical)$/i.test(name) ? 'no iCalendar file: it has no BEGIN:VCALENDAR' : undefined;
}

function checkPlausible(holidayList: HolidayList): void {
  const counts = new Map<string, number>();
  for (const date of new Set(holidayList.holidays.map((holiday) => holiday.date))) {
    counts.set(date.slice(0, 4), (counts.get(date.slice(0, 4)) ?? 0) + 1);
  }
  const [year, count = 0] = [...counts].sort((a, b) => b[1] - a[1])[0] ?? [];
  if (count < SUSPICIOUS_DAYS_A_YEAR || holidayList.hasErrors) return;
  const fix = 'If not every event is a day off, pick them with "match", such as "match: public holiday".';
  holidayList.report('warning', TOP, 'many-holidays', `This file makes ${count} days of ${year} holidays.\n${fix}`);
}
