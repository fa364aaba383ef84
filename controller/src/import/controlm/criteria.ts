// The scheduling attributes of one job, folder or rule-based calendar, as a set of dates.
import { quoted } from '@estafet/shared/documents/faults';
import { invalid, type Refusal } from '@estafet/shared/errors';
import {
  type Day,
  fieldsOf,
  MONTH_NAMES,
  monthAround,
  type Span,
  weekdayIndex,
  WEEKDAYS,
} from '@estafet/shared/time/days';
import { dateFrom } from '@estafet/shared/time/spellings';
import type { DayList } from './calendars.ts';
import { type Dates, EVERY_DAY } from './dates.ts';
import type { Site } from './model.ts';
import type { Element } from './xml.ts';

export const MONTHS = MONTH_NAMES.map((name) => name.slice(0, 3).toUpperCase());
const CHOOSING = ['DAYS', 'WEEKDAYS', 'WDAYS', 'DATE', 'DAYSCAL', 'WEEKSCAL'];
export const CRITERIA = [...CHOOSING, 'CONFCAL', 'DAYS_AND_OR', 'SHIFT', 'SHIFTNUM', ...MONTHS];

type Test = (day: Day) => boolean;

/** A month or a week, and the number that Control-M gives a day in it. */
interface Frame {
  attribute: string;
  around(day: Day): Span;
  isNumbered(day: Day, number: number): boolean;
  most: number;
}

const MONTH: Frame = {
  attribute: 'DAYS',
  around: monthAround,
  isNumbered: (day, n) => fieldsOf(day).dayOfMonth === n,
  most: 31,
};
const WEEK: Frame = {
  attribute: 'WEEKDAYS',
  around: (day) => ({ first: day - weekdayIndex(day), last: day - weekdayIndex(day) + 6 }),
  isNumbered: (day, n) => weekdayIndex(day) === (n + 6) % 7,
  most: 7,
};
/** No shift goes further. */
const REACH_DAYS = 366;
const A_LEAP_YEAR = 2000;

/** Undefined if the element names no day. Refuses what it cannot read. */
export function criteriaOf(element: Element, dataCenter: string, site: Site): Dates | undefined {
  if (element.get(...CHOOSING) === '') return undefined;
  const [daysCal, weeksCal, confCal] = ['DAYSCAL', 'WEEKSCAL', 'CONFCAL'].map((attribute) => {
    const name = element.get(attribute).replace(/^\*$/, element.get('CONFCAL'));
    return name === '' ? undefined : site.calendars.list(name, dataCenter);
  });
  const [days, weekdays, dates] = [element.word('DAYS'), element.word('WEEKDAYS', 'WDAYS'), element.get('DATE')];
  // Exports give all twelve. Of a few written by hand, those that are on are the only ones.
  const isListed = MONTHS.some((month) => element.isOn(month));
  const months = MONTHS.map((month) => element.isOn(month) || (!isListed && element.get(month) === ''));
  const parts = [partOf(days, daysCal, MONTH), partOf(weekdays, weeksCal, WEEK)].filter((part) => part !== undefined);
  const joiner = element.word('DAYS_AND_OR') || ([days, weekdays].includes('ALL') ? 'A' : 'O');
  const calendars = [...new Set([daysCal, weeksCal].filter((list) => list !== undefined))];
  const chosen: Dates = {
    key: JSON.stringify([days, weekdays, dates, joiner, months.map(Number).join(''), daysCal?.key, weeksCal?.key]),
    calendars,
    moves: [],
    has:
      dates !== ''
        ? datesTest(dates, site)
        : (day) =>
            months[fieldsOf(day).month - 1] === true &&
            !parts.some(({ excludes }) => excludes(day)) &&
            parts[joiner.startsWith('A') ? 'every' : 'some'](({ includes }) => includes(day)),
  };
  const isEveryDay =
    dates === '' &&
    calendars.length === 0 &&
    !months.includes(false) &&
    [days, weekdays].every((list) => /^(ALL)?$/.test(list));
  const base = isEveryDay ? EVERY_DAY : chosen;
  return confCal === undefined ? base : confirmed(base, confCal, element);
}

function unreadable(attribute: string, value: string): Refusal {
  return invalid(`${quoted(value)} in ${attribute} was not understood. Give the job its "when".`);
}

function datesTest(list: string, { dateOrder }: Site): Test {
  if (!/^(\d{4}[ ,]*)+$/.test(list)) throw unreadable('DATE', list);
  const wanted = (list.match(/\d{4}/g) ?? []).map((digits) => {
    const pair = [Number(digits.slice(0, 2)), Number(digits.slice(2))];
    const [month = 0, dayOfMonth = 0] = dateOrder === 'dmy' ? pair.reverse() : pair;
    if (dateFrom(A_LEAP_YEAR, month, dayOfMonth) === undefined) throw unreadable('DATE', digits);
    return month * 100 + dayOfMonth;
  });
  return (day) => wanted.includes(fieldsOf(day).month * 100 + fieldsOf(day).dayOfMonth);
}

function partOf(
  list: string,
  calendar: DayList | undefined,
  frame: Frame,
): { includes: Test; excludes: Test } | undefined {
  if (list === '' && calendar === undefined) return undefined;
  const isWorked: Test = (day) => calendar?.has(day) ?? true;
  const named = list.replace(
    /MON|TUE|WED|THU|FRI|SAT|SUN/g,
    (name) => `${(WEEKDAYS.findIndex((day) => day === name.toLowerCase()) + 1) % 7}`,
  );
  const tokens = [...new Set(named.split(/[\s,]+/).filter(Boolean))];
  const plus = tokens.filter((token) => !token.startsWith('-')).map((token) => tokenTest(token, isWorked, frame));
  const minus = tokens
    .filter((token) => token.startsWith('-'))
    .map((token) => tokenTest(token.replace(/^-(?=\d)/, '+').replace(/^-/, ''), isWorked, frame));
  // With nothing but additions and exceptions, the calendar's own days are what they change.
  if (tokens.every((token) => token.startsWith('-') || (token.startsWith('+') && calendar !== undefined)))
    plus.push(isWorked);
  return { includes: (day) => plus.some((test) => test(day)), excludes: (day) => minus.some((test) => test(day)) };
}

function tokenTest(token: string, isWorked: Test, frame: Frame): Test {
  if (token === 'ALL') return isWorked;
  const [, mark = '', digits, last, week] = /^([+<>DL]?)(\d\d?)(?:-(\d\d?)|W(\d))?$/.exec(token) ?? [];
  const number = Number(digits);
  const isOdd = (last !== undefined && mark !== '') || (week !== undefined && (mark !== 'D' || frame !== WEEK));
  if (!(Math.max(number, Number(last ?? 0)) <= frame.most) || isOdd) throw unreadable(frame.attribute, token);
  const isNumbered: Test = (day) => frame.isNumbered(day, number);
  if (week !== undefined)
    return (day) => isNumbered(day) && isWorked(day) && Math.ceil(fieldsOf(day).dayOfMonth / 7) === Number(week);
  if (mark === '+') return isNumbered;
  if (mark === '>' || mark === '<') return movedTest(isNumbered, isWorked, mark === '>' ? 1 : -1);
  if (mark === '') {
    const end = last === undefined ? number : Number(last) || frame.most;
    const numbers = Array.from({ length: end - number + 1 }, (_, index) => number + index);
    return (day) => numbers.some((each) => frame.isNumbered(day, each)) && isWorked(day);
  }
  return (day) => {
    if (!isWorked(day)) return false;
    const span = frame.around(day);
    let count = 0;
    for (let each = mark === 'D' ? span.first : day; each <= (mark === 'D' ? day : span.last); each++)
      count += Number(isWorked(each));
    return count === (number || frame.most);
  };
}

/** The working days that are chosen, or that a chosen free day is moved to. */
function movedTest(isChosen: Test, isWorked: Test, direction: number): Test {
  return (day) => {
    if (!isWorked(day)) return false;
    for (let back = 0; back < REACH_DAYS && (back === 0 || !isWorked(day - back * direction)); back++) {
      if (isChosen(day - back * direction)) return true;
    }
    return false;
  };
}

/** The days that lie `count` working days from a chosen one. */
function shiftedTest(isChosen: Test, isWorked: Test, count: number): Test {
  const direction = Math.sign(count);
  return (day) => {
    if (!isWorked(day)) return false;
    for (let [back, passed] = [1, 1]; back < REACH_DAYS && passed <= Math.abs(count); back++) {
      if (passed === Math.abs(count) && isChosen(day - back * direction)) return true;
      passed += Number(isWorked(day - back * direction));
    }
    return false;
  };
}

function confirmed(base: Dates, calendar: DayList, element: Element): Dates {
  const [policy, count] = [element.word('SHIFT').replaceAll(' ', ''), Number(element.get('SHIFTNUM'))];
  if (!/^(|IGNORE.*|NEXT.*|PREV.*|NOCONF.*|[<>@])$/.test(policy)) throw unreadable('SHIFT', policy);
  if (!Number.isInteger(count)) throw unreadable('SHIFTNUM', element.get('SHIFTNUM'));
  const freeDay = /^(NEXT|>)/.test(policy)
    ? 'after'
    : /^(PREV|<)/.test(policy)
      ? 'before'
      : /^(NOCONF|@)/.test(policy)
        ? undefined
        : 'drop';
  const [isChosen, isWorked]: [Test, Test] = [(day) => base.has(day), (day) => calendar.has(day)];
  const kept: Test =
    freeDay === undefined
      ? isChosen
      : freeDay === 'drop'
        ? (day) => isChosen(day) && isWorked(day)
        : movedTest(isChosen, isWorked, freeDay === 'after' ? 1 : -1);
  return {
    key: JSON.stringify([base.key, calendar.key, freeDay, count]),
    has: count === 0 ? kept : shiftedTest(kept, isWorked, count),
    calendars: [...new Set([...base.calendars, calendar])],
    moves: [{ base, how: { freeDay, shift: count === 0 ? undefined : `${count > 0 ? '+' : ''}${count}wd` } }],
  };
}
