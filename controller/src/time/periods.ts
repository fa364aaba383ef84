// A calendar's own intervals, such as fiscal months.
import { invalid } from '@estafet/shared/errors';
import { didYouMean, listNames, sameName } from '@estafet/shared/names';
import { countBelow, type Day, fieldsOf, monthsAfter, type Span, toDay } from '@estafet/shared/time/days';
import { OwnedMemo } from './memo.ts';
import type { Calendar, Period } from '@estafet/shared/time/types';
import { WorkingYear } from '@estafet/shared/time/working-year';

export function periodNamed({ periods }: Calendar, name: string): Period {
  const [, period] = Object.entries(periods).find(([known]) => sameName(known, name)) ?? [];
  if (period !== undefined) return period;
  const names = Object.keys(periods);
  const fix =
    names.length === 0 ? 'Define it under "periods".' : `It has ${listNames(names)}.${didYouMean(name, names)}`;
  throw invalid(`The calendar has no period "${name}". ${fix}`);
}

/** The interval that holds the day. There is none before the first start, and the last of a list never ends. */
export function intervalAround(period: Period, calendar: Calendar, day: Day): Span | undefined {
  if ('starts' in period || period.unit === 'wd') return between(startsPast(period, calendar, day), day);
  const origin = toDay(period.from);
  if (day < origin) return undefined;
  if (period.unit === 'd' || period.unit === 'w') {
    const length = period.every * (period.unit === 'w' ? 7 : 1);
    const first = day - ((day - origin) % length);
    return { first, last: first + length - 1 };
  }
  // Each start is counted from the origin, so that a 31st comes back after February.
  const length = period.every * (period.unit === 'y' ? 12 : 1);
  const [from, to] = [fieldsOf(origin), fieldsOf(day)];
  const index = Math.floor(((to.year - from.year) * 12 + to.month - from.month) / length);
  return between(
    [index - 1, index, index + 1].map((n) => monthsAfter(origin, n * length)),
    day,
  );
}

const knownStarts = new OwnedMemo<Period, Day[]>();

/** Working days can only be counted off one by one, so the list grows as later days are asked for. */
function startsPast(period: Period, calendar: Calendar, day: Day): Day[] {
  if ('starts' in period)
    return knownStarts.get(calendar, period, () => period.starts.map(toDay).sort((a, b) => a - b));
  const starts = knownStarts.get(calendar, period, () => [toDay(period.from)]);
  const year = WorkingYear.of(calendar);
  for (let last = starts.at(-1) ?? Infinity; last <= day; starts.push(last))
    last = year.step(last - 1, period.every + 1);
  return starts;
}

function between(starts: Day[], day: Day): Span | undefined {
  const begun = countBelow(starts, day + 1);
  const first = starts[begun - 1];
  return first === undefined ? undefined : { first, last: (starts[begun] ?? Infinity) - 1 };
}
