// Dates as whole numbers, for the loops that walk through years of them.
import { invalid } from '../errors.ts';
import type { IsoDate, Weekday } from './types.ts';

/** Days since 1970-01-01. */
export type Day = number;

/** A run of days, both ends included. */
export interface Span {
  first: Day;
  last: Day;
}

export const DAY_SECONDS = 86_400;
export const DAY_MS = DAY_SECONDS * 1000;

export const WEEKDAYS: readonly Weekday[] = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'];
export const WEEKDAY_NAMES = 'Monday Tuesday Wednesday Thursday Friday Saturday Sunday'.split(' ');
export const MONTH_NAMES =
  'January February March April May June July August September October November December'.split(' ');

/** A month or a day past its end carries over, and day 0 is the last of the month before. */
export function dayFrom(year: number, month: number, dayOfMonth: number): Day {
  return Date.UTC(year, month - 1, dayOfMonth) / DAY_MS;
}

/** The days whose year has four digits, so that they compare as text. */
export const ALL_DAYS: Span = { first: dayFrom(1000, 1, 1), last: dayFrom(9999, 12, 31) };

export function toDay(date: IsoDate): Day {
  return dayFrom(Number(date.slice(0, 4)), Number(date.slice(5, 7)), Number(date.slice(8, 10)));
}

export function toDate(day: Day): IsoDate {
  if (day < ALL_DAYS.first || day > ALL_DAYS.last) {
    throw invalid('That leads to a date outside the years 1000 to 9999.');
  }
  const { year, month, dayOfMonth } = fieldsOf(day);
  return `${year}-${twoDigits(month)}-${twoDigits(dayOfMonth)}`;
}

export function fieldsOf(day: Day): { year: number; month: number; dayOfMonth: number } {
  const date = new Date(day * DAY_MS);
  return { year: date.getUTCFullYear(), month: date.getUTCMonth() + 1, dayOfMonth: date.getUTCDate() };
}

/** Monday is 0. */
export function weekdayIndex(day: Day): number {
  return modulo(day + 3, 7);
}

export function monthAround(day: Day): Span {
  const { year, month } = fieldsOf(day);
  return { first: dayFrom(year, month, 1), last: dayFrom(year, month + 1, 0) };
}

/** Stops at the end of a shorter month. */
export function monthsAfter(day: Day, months: number): Day {
  const { year, month, dayOfMonth } = fieldsOf(day);
  return Math.min(dayFrom(year, month + months, dayOfMonth), dayFrom(year, month + months + 1, 0));
}

/** Unlike `%`, never negative. */
export function modulo(value: number, divisor: number): number {
  return ((value % divisor) + divisor) % divisor;
}

export function twoDigits(value: number): string {
  return value < 10 ? `0${value}` : String(value);
}

/** How many of these ascending numbers are below the limit. */
export function countBelow(ascending: readonly number[], limit: number): number {
  let [low, high] = [0, ascending.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((ascending[middle] ?? Infinity) < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}
