// Exported calendars: a Y or an N for each day of each year.
import { quoted } from '@estafet/shared/documents/faults';
import { type Day, dayFrom, type Span, toDate, weekdayIndex, WEEKDAYS } from '@estafet/shared/time/days';
import { dateFrom } from '@estafet/shared/time/spellings';
import type { WorkingDays } from '@estafet/shared/time/types';
import { invalid } from '@estafet/shared/errors';
import type { Element } from './xml.ts';

export interface DayList {
  key: string;
  name: string;
  /** The years that it defines. */
  span: Span;
  has(day: Day): boolean;
  /** If it is a working week with holidays. It then goes on, without holidays, beyond its years. */
  week?: WorkingDays;
}

const WORKING_DAYS_IN_A_WEEK = 4;
/** Some releases give every month 31 places. */
const PADDED_YEAR = 372;

export class Calendars {
  readonly #lists = new Map<string, DayList>();
  readonly #rules = new Map<string, Element>();

  read(root: Element): void {
    for (const element of root.children) {
      const keys = [`${element.get('DATACENTER')}/${element.get('NAME')}`, `/${element.get('NAME')}`];
      if (element.name === 'RULE_BASED_CALENDAR') {
        for (const key of keys) this.#rules.set(key, element);
      } else if (element.name === 'CALENDAR') {
        const list = listOf(element, keys.join());
        if (list === undefined)
          element.settleWhole('dropped', 'Only a regular calendar, with a Y or N for each day, is read.');
        else {
          element.settleWhole('exact');
          for (const key of keys) this.#lists.set(key, list);
        }
      }
    }
  }

  list(name: string, dataCenter: string): DayList {
    return find(this.#lists, name, dataCenter);
  }

  rule(name: string, dataCenter: string): Element {
    return find(this.#rules, name, dataCenter);
  }
}

function find<T>(known: Map<string, T>, name: string, dataCenter: string): T {
  const found = known.get(`${dataCenter}/${name}`) ?? known.get(`/${name}`);
  if (found !== undefined) return found;
  throw invalid(`The calendar ${quoted(name)} is in none of the files. Export it, and import it with them.`);
}

function listOf(element: Element, key: string): DayList | undefined {
  const marks = new Map<Day, boolean>();
  const span = { first: Infinity, last: -Infinity };
  for (const entry of element.all('YEAR')) {
    const [year, letters] = [Number(entry.get('NAME')), entry.word('DAYS').replace(/\s/g, '')];
    if (!(year >= 1970 && year <= 2100) || !/^[YN]{365,372}$/.test(letters)) return undefined;
    const [first, last] = [dayFrom(year, 1, 1), dayFrom(year, 12, 31)];
    for (const [index, letter] of [...letters].entries()) {
      const [month, date] = [Math.floor(index / 31) + 1, (index % 31) + 1];
      if (letters.length < PADDED_YEAR && first + index <= last) marks.set(first + index, letter === 'Y');
      else if (letters.length === PADDED_YEAR && dateFrom(year, month, date))
        marks.set(dayFrom(year, month, date), letter === 'Y');
    }
    Object.assign(span, { first: Math.min(span.first, first), last: Math.max(span.last, last) });
  }
  if (marks.size === 0 || /PERIODIC|RELATIVE/.test(element.word('TYPE'))) return undefined;

  const balance = WEEKDAYS.map(() => 0);
  for (const [day, isMarked] of marks)
    balance[weekdayIndex(day)] = (balance[weekdayIndex(day)] ?? 0) + (isMarked ? 1 : -1);
  const isWorked = balance.map((surplus) => surplus > 0);
  const named = { key, name: element.get('NAME'), span };
  if (isWorked.filter(Boolean).length < WORKING_DAYS_IN_A_WEEK)
    return { ...named, has: (day) => marks.get(day) === true };

  const odd = [...marks]
    .filter(([day, isMarked]) => isMarked !== isWorked[weekdayIndex(day)])
    .sort(([a], [b]) => a - b);
  const datesOf = (wanted: boolean): string[] =>
    odd.filter(([, isMarked]) => isMarked === wanted).map(([day]) => toDate(day));
  return {
    ...named,
    has: (day) => marks.get(day) ?? isWorked[weekdayIndex(day)] === true,
    week: {
      weekend: WEEKDAYS.filter((_, index) => !isWorked[index]),
      holidays: datesOf(false),
      workdays: datesOf(true),
    },
  };
}
