// Finds the date keys that pick a given set of dates. Control-M's attributes combine in too many ways to translate
// case by case, so this reads wordings off the dates themselves, and takes the first that agrees with them on every
// day of 28 years, after which dates and weekdays repeat.
import {
  type Day,
  dayFrom,
  fieldsOf,
  monthAround,
  toDate,
  twoDigits,
  weekdayIndex,
  WEEKDAYS,
} from '@estafet/shared/time/days';
import { parseShift } from '../../time/selection.ts';
import { Selector } from '../../time/selector.ts';
import type { Calendar, Period, WorkingDays } from '@estafet/shared/time/types';
import { WorkingYear } from '@estafet/shared/time/working-year';
import type { WrittenDays } from '../written.ts';
import { MONTHS } from './criteria.ts';
import { type Dates, EVERY_DAY } from './dates.ts';

export interface Fit {
  days: WrittenDays;
  /** Those that its rule names. */
  periods?: Record<string, Extract<Period, { from: string }>>;
}

interface DayFacts {
  day: Day;
  month: number;
  weekday: number;
  isWorkday: boolean;
  /** Its place from the start and from the end: among the days of its month, its weekday's, and working days. */
  places: Record<Count, [number, number]>;
}

type Count = 'days' | 'weekdays' | 'workdays' | 'workdaysOfWeek';

const [FIRST_YEAR, YEARS] = [2024, 28];
/** A Monday and the first of a month, long before any cycle. */
const ORIGIN = dayFrom(2001, 1, 1);
const IN_EVERY_MONTH: Record<Count, number> = { days: 27, weekdays: 4, workdays: 15, workdaysOfWeek: 3 };
const MID_MONTH = 16;
const MOST_PERIODS = 40;
const SPECIAL_DAYS: WrittenDays[] = [
  { only: ['WORKDAY'] },
  { only: ['OFFDAY'] },
  { only: ['IMWD'] },
  { only: ['FMWD'] },
  { only: ['WORKDAY'], except: ['FMWD'] },
];
const MONDAY_TO_FRIDAY: WorkingDays = { weekend: ['sat', 'sun'], holidays: [], workdays: [] };

/** For the tables that share one working week, or have none. */
export class Fitter {
  readonly #calendar: Calendar;

  readonly #known = new Map<string, Fit | undefined>();
  #facts: DayFacts[] | undefined;

  constructor(week: WorkingDays | undefined) {
    this.#calendar = { ...(week ?? MONDAY_TO_FRIDAY), holidayNames: {}, dayStart: 0, periods: {} };
  }

  fit(dates: Dates): Fit | undefined {
    if (dates === EVERY_DAY) return { days: {} };
    if (!this.#known.has(dates.key)) this.#known.set(dates.key, this.#search(dates));
    return this.#known.get(dates.key);
  }

  #search(dates: Dates): Fit | undefined {
    const facts = (this.#facts ??= factsOf(WorkingYear.of(this.#calendar)));
    const chosen = new Set(facts.map(({ day }) => day).filter((day) => dates.has(day)));
    for (const fit of chosen.size === 0 ? [] : this.#wordings(dates, facts, chosen)) {
      const { shift, ...keys } = fit.days;
      const calendar = fit.periods === undefined ? this.#calendar : { ...this.#calendar, periods: fit.periods };
      const selector = new Selector({ ...keys, shift: shift === undefined ? undefined : parseShift(shift) }, calendar);
      if (facts.every(({ day }) => selector.admits(day) === chosen.has(day))) return fit;
    }
    return undefined;
  }

  *#wordings(dates: Dates, facts: DayFacts[], chosen: Set<Day>): Generator<Fit> {
    const workdays = facts.filter(({ isWorkday }) => isWorkday);
    if (dates.calendars.length > 0) {
      yield* SPECIAL_DAYS.map((days) => ({ days }));
      for (const { base, how } of dates.moves) {
        const fit = this.fit(base);
        if (fit !== undefined) yield { ...fit, days: { ...fit.days, ...how } };
      }
      yield* countings(workdays, chosen, 'workdays', 'WORKDAY');
      yield* countings(workdays, chosen, 'workdaysOfWeek', 'WORKDAY');
    }
    yield* plainWordings(facts, chosen);
    for (const fit of plainWordings(workdays, chosen)) yield { ...fit, days: { ...fit.days, freeDay: 'drop' } };
  }
}

function* plainWordings(facts: DayFacts[], chosen: Set<Day>): Generator<Fit> {
  const picked = facts.filter(({ day }) => chosen.has(day));
  const weekdays = WEEKDAYS.filter((_, index) => picked.some(({ weekday }) => weekday === index));
  const kinds = weekdays.length === 7 ? 'DAY' : weekdays.join().toUpperCase();
  yield { days: weekdays.length === 7 ? {} : { days: weekdays } };
  yield { days: { rule: `EVERY DAY(${kinds}) ${monthClause(picked)}` } };
  yield { days: { except: ['EMON'] } };
  const monthly = always(facts, chosen, ({ places }) => places.days[0]);
  if (monthly.length > 0) yield { days: { rule: `ONLY(${monthly.join()}) DAY(DAY) MONTH` } };
  yield* countings(facts, chosen, 'days', 'DAY');
  yield* countings(
    facts.filter(({ weekday }) => weekdays.some((name) => name === WEEKDAYS[weekday])),
    chosen,
    'weekdays',
    kinds,
  );
  yield* union(facts, chosen);
}

function monthClause(picked: DayFacts[]): string {
  const months = MONTHS.filter((_, index) => picked.some(({ month }) => month === index + 1));
  return months.length === 12 ? 'MONTH' : `MONTH(${months.join()})`;
}

/** The values of a property with which a day is always chosen. */
function always(facts: DayFacts[], chosen: Set<Day>, property: (facts: DayFacts) => number): number[] {
  const holds = new Map<number, boolean>();
  for (const each of facts) holds.set(property(each), holds.get(property(each)) !== false && chosen.has(each.day));
  return [...holds].flatMap(([value, isAlways]) => (isAlways ? value : [])).sort((a, b) => a - b);
}

/** The n-th and n-th last days of a kind. */
function* countings(facts: DayFacts[], chosen: Set<Day>, count: Count, kinds: string): Generator<Fit> {
  const picked = facts.filter(({ day }) => chosen.has(day));
  const months = new Set(picked.map(({ month }) => month));
  const inMonths = facts.filter(({ month }) => months.has(month));
  const [first = [], last = []] = [0, 1].map((end) =>
    always(inMonths, chosen, ({ places }) => places[count][end] ?? 0),
  );
  // The 31st is always the last day too, and need not be said twice.
  const low = (places: number[]): number[] => places.filter((place) => place <= IN_EVERY_MONTH[count]);
  const frame = count === 'workdaysOfWeek' ? 'WEEK' : monthClause(picked);
  for (const [from = [], back = []] of [
    [low(first), []],
    // In months of one length, the 15th is also the 17th last day, which nobody would say.
    [low(first).filter((place) => place <= MID_MONTH), low(last).filter((place) => place < MID_MONTH)],
    [[], low(last)],
    [low(first), low(last)],
    [first, []],
    [first, last],
  ]) {
    if (from.length + back.length === 0) continue;
    yield {
      days: {
        rule: `ONLY${from.length > 0 ? `(${from.join()})` : ''}${back.length > 0 ? ` LAST(${back.join()})` : ''} DAY(${kinds}) ${frame}`,
      },
    };
  }
}

/** "The 1st, and Fridays" and "15 March and 20 September": each is the first day of a period that repeats. */
function* union(facts: DayFacts[], chosen: Set<Day>): Generator<Fit> {
  const periods: NonNullable<Fit['periods']> = {};
  const weekdays = always(facts, chosen, ({ weekday }) => weekday);
  const days = always(facts, chosen, ({ places }) => places.days[0]).filter((day) => day <= 28);
  const isMonthEnd = always(facts, chosen, ({ places }) => places.days[1]).includes(1);
  for (const weekday of weekdays)
    periods[`${WEEKDAYS[weekday]}`] = { from: toDate(ORIGIN + weekday), every: 1, unit: 'w' };
  for (const day of days) periods[`day-${day}`] = { from: toDate(ORIGIN + day - 1), every: 1, unit: 'mo' };
  const others = facts.filter(({ places }) => !days.includes(places.days[0]) && !(isMonthEnd && places.days[1] === 1));
  for (const date of always(others, chosen, ({ month, places }) => month * 100 + places.days[0])) {
    const [month, day] = [Math.floor(date / 100), twoDigits(date % 100)];
    periods[`${MONTHS[month - 1]?.toLowerCase()}-${day}`] = {
      from: `2000-${twoDigits(month)}-${day}`,
      every: 1,
      unit: 'y',
    };
  }
  const names = Object.keys(periods);
  if (names.length === 0 || names.length > MOST_PERIODS) return;
  yield { days: { rule: `ONLY DAY(DAY) PERIOD(${names.join()})`, only: isMonthEnd ? ['EMON'] : undefined }, periods };
}

function factsOf(year: WorkingYear): DayFacts[] {
  const workdaysIn = (first: Day, last: Day): number => {
    let count = 0;
    for (let day = first; day <= last; day++) count += Number(year.isWorkday(day));
    return count;
  };
  const facts: DayFacts[] = [];
  for (let day = dayFrom(FIRST_YEAR, 1, 1); day < dayFrom(FIRST_YEAR + YEARS, 1, 1); day++) {
    const [{ first, last }, weekday] = [monthAround(day), weekdayIndex(day)];
    const [passed, left] = [day - first + 1, last - day + 1];
    const places: DayFacts['places'] = {
      days: [passed, left],
      weekdays: [Math.ceil(passed / 7), Math.ceil(left / 7)],
      workdays: [workdaysIn(first, day), workdaysIn(day, last)],
      workdaysOfWeek: [workdaysIn(day - weekday, day), workdaysIn(day, day - weekday + 6)],
    };
    facts.push({ day, month: fieldsOf(day).month, weekday, isWorkday: year.isWorkday(day), places });
  }
  return facts;
}
