import { invalid } from '../errors.ts';
import { dayFrom, monthAround, monthsAfter, toDate, toDay, weekdayIndex, WEEKDAYS } from './days.ts';
import { dateFrom, readDate } from './spellings.ts';
import type { IsoDate, Weekday } from './types.ts';

export function isIsoDate(text: string): boolean {
  const [, year, month, dayOfMonth] = /^(\d{4})-(\d\d)-(\d\d)$/.exec(text) ?? [];
  return year !== undefined && dateFrom(Number(year), Number(month), Number(dayOfMonth)) !== undefined;
}

/** Takes any spelling that can mean only one date: `2026-04-02`, `20260402`, `2.4.2026`, `2 Apr 2026`. */
export function parseDate(typed: string): IsoDate {
  // Alone, 26-04-02 does not even say which number is the year.
  const readings = /\p{Nd}{4}/u.test(typed) ? readDate(typed) : undefined;
  if (readings === undefined) throw invalid(`"${typed}" is not a date. Write it as YYYY-MM-DD.`);
  const { dmy, mdy, usual } = readings;
  const date = dmy ?? mdy;
  if (date === undefined) {
    throw invalid(`There is no such date as "${typed}". Check the month and the day: YYYY-MM-DD.`);
  }
  if (usual === undefined && date !== (mdy ?? date)) {
    throw invalid(`"${typed}" is ambiguous: the day or the month may be first. Write ${dmy} or ${mdy}.`);
  }
  return date;
}

/** Refuses a range that runs backwards. It may be open at either end. */
export function checkInOrder(from: IsoDate | undefined, to: IsoDate | undefined): void {
  if (from !== undefined && to !== undefined && from > to)
    throw invalid(`The range runs backwards: ${from} is after ${to}. Swap them.`);
}

export function addDays(date: IsoDate, days: number): IsoDate {
  return toDate(toDay(date) + days);
}

/** Stops at the month's end: a month after 31 January is the last of February. */
export function addMonths(date: IsoDate, months: number): IsoDate {
  return toDate(monthsAfter(toDay(date), months));
}

export function weekdayOf(date: IsoDate): Weekday {
  return WEEKDAYS[weekdayIndex(toDay(date))] as Weekday;
}

/** 1 January is 1. */
export function dayOfYear(date: IsoDate): number {
  return toDay(date) - dayFrom(Number(date.slice(0, 4)), 1, 0);
}

export function monthStart(date: IsoDate): IsoDate {
  return `${date.slice(0, 8)}01`;
}

export function monthEnd(date: IsoDate): IsoDate {
  return toDate(monthAround(toDay(date)).last);
}
