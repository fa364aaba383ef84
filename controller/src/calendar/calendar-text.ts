// A calendar for people and for scripts: its months, and what kind of day a date is.
import { invalid } from '@estafet/shared/errors';
import { didYouMean, sameName } from '@estafet/shared/names';
import { printableLine } from '@estafet/shared/text/printable';
import { isSpecialDay, SPECIAL_DAY_MEANINGS, SPECIAL_DAYS } from '@estafet/shared/time/calendar';
import { type Span, toDate, toDay } from '@estafet/shared/time/days';
import { describeDay } from '../time/explanation.ts';
import type { Calendar, IsoDate, SpecialDay } from '@estafet/shared/time/types';
import { WorkingYear } from '@estafet/shared/time/working-year';
import { daysByLabel, daysOf, listDays, monthGrid, monthsOf } from './month-grid.ts';
import { checkedRange } from './range.ts';

const LISTED_DAYS: SpecialDay[] = ['IMWD', 'FMWD', 'IWWD', 'FWWD', 'IDAO'];

/** A grid for each month, with its holidays and special days. */
export function renderCalendar(calendar: Calendar, from: IsoDate, to: IsoDate): string {
  const year = WorkingYear.of(calendar);
  const extraWorkdays = new Set(calendar.workdays.map(toDay));
  const grids = monthsOf(checkedRange(from, to)).map((month) => {
    const specials = LISTED_DAYS.flatMap((special) => {
      const days = daysOf(month).filter((day) => year.isSpecial(day, special));
      return days.length === 0 ? [] : `${special}: ${listDays(days)}`;
    });
    const lines = monthGrid(
      month,
      (day) => (year.isHoliday(day) ? 'h' : extraWorkdays.has(day) ? 'w' : year.isWorkday(day) ? '' : '-'),
      [...specials, ...holidayLines(calendar, month)],
    );
    return lines.join('\n');
  });
  return `${[...grids, '- weekend   h holiday   w worked all the same'].join('\n\n')}\n`;
}

/** `Holiday (Christmas): 25-26`, for each holiday of a month. */
export function holidayLines(calendar: Calendar, month: Span): string[] {
  const holidays = daysOf(month).filter((day) => WorkingYear.of(calendar).isHoliday(day));
  const byName = daysByLabel(holidays, (day) => [calendar.holidayNames[toDate(day)] ?? '']);
  return [...byName].map(([name, days]) => `Holiday${name && ` (${printableLine(name)})`}: ${listDays(days)}`);
}

/** Answers "is this date FMWD?", with a sentence that says so. The special day is taken as typed. */
export function answerSpecialDay(calendar: Calendar, date: IsoDate, typed: string): { is: boolean; text: string } {
  const special = SPECIAL_DAYS.find((known) => sameName(known, typed));
  if (special === undefined) {
    const fix = `They are ${SPECIAL_DAYS.join(', ')}.${didYouMean(typed, SPECIAL_DAYS)}`;
    throw invalid(`"${printableLine(typed)}" is not a special day. ${fix}`);
  }
  const is = isSpecialDay(calendar, date, special);
  const day = printableLine(describeDay(calendar, toDay(date)));
  return { is, text: `${date}, ${day}, is ${is ? '' : 'not '}${SPECIAL_DAY_MEANINGS[special]} (${special}).` };
}
