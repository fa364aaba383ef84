// Some of a country's holidays are not calculated but listed date by date, and such a list ends.
import { HOLIDAY_LIMITS } from '@estafet/shared/limits';
import { fold, listNames } from '@estafet/shared/names';
import type { HolidayShortfall, IsoDate } from '@estafet/shared/time/types';
import type { Holiday } from './holiday-list.ts';

/** The years for which each such holiday is listed, by its name. */
export type ListedYears = Map<string, Set<number>>;

/** The first year, from this one to `lastYear`, in which a list has ended and no holiday of that name makes up for it. */
export function findShortfall(
  listed: ListedYears,
  holidays: Holiday[],
  thisYear: number,
  lastYear: number,
): HolidayShortfall | undefined {
  const known = new Set(holidays.map(({ date, name }) => `${yearOf(date)} ${plain(name)}`));
  const yearly = [...listed].filter(([, years]) => isYearly(years, thisYear));
  for (let year = thisYear; year <= lastYear; year++) {
    const lacking = yearly.filter(([name, years]) => year > Math.max(...years) && !known.has(`${year} ${plain(name)}`));
    if (lacking.length > 0) return { year, names: lacking.map(([name]) => name) };
  }
  return undefined;
}

/** A jubilee or an election is listed too, and is not missing in the year after. */
function isYearly(years: Set<number>, thisYear: number): boolean {
  return years.size >= (Math.max(...years) >= thisYear - 1 ? 3 : 5);
}

export function isNear({ year }: HolidayShortfall, today: IsoDate): boolean {
  return year <= yearOf(today) + HOLIDAY_LIMITS.yearsWarned;
}

export function describeShortfall({ year, names }: HolidayShortfall): { cause: string; remedy: string } {
  return {
    cause: `The country's holidays run out: no dates are known for ${listNames(names)} in ${year}, so that year has too few days off.`,
    remedy: 'Add them by these names under "holidays" or in a file, and load again.',
  };
}

function yearOf(date: IsoDate): number {
  return Number(date.slice(0, 4));
}

function plain(name: string): string {
  return fold(name).replaceAll('’', "'");
}
