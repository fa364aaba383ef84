// The system variables and functions of Control-M's AutoEdit.
import { createHash } from 'node:crypto';
import { invalid } from '@estafet/shared/errors';
import { didYouMean } from '@estafet/shared/names';
import { addWorkdays, isWorkday } from '@estafet/shared/time/calendar';
import { addDays, addMonths } from '@estafet/shared/time/dates';
import { dateFrom } from '@estafet/shared/time/spellings';
import type { IsoDate, WorkingDays } from '@estafet/shared/time/types';
import type { JclEnvironment } from '../environment.ts';
import { quoted } from '../syntax/reporter.ts';
import { clockReading, cycleMoment, showMoment, weekdayNumber, weekOf } from './moments.ts';
import {} from './tailoring.ts';

/** `%` is where O (the business date), R (the working date, which is the same here) or nothing (the clock) goes. */
const DATE_FORMATS = {
  ...{ '%DATE': 'YYMMDD', '%YEAR': 'YY', '%MONTH': 'MM', '%DAY': 'DD', '%WEEK': 'WW', '%JULDAY': 'DDD' },
  ...{ '$%DATE': 'CCYYMMDD', '$%YEAR': 'CCYY', '$%CENT': 'CC', '$%JULDAY': 'CCYYDDD', '%CENT': 'CC' },
};

export function systemVariables({ runInfo, now, user }: JclEnvironment): Map<string, string> {
  const [cycle, clock] = [cycleMoment(runInfo), clockReading(now, 'local')];
  const dated = Object.entries({ O: cycle, R: cycle, '': clock }).flatMap(([letter, moment]) => [
    ...Object.entries(DATE_FORMATS).map(
      ([name, format]) => [name.replace('%', letter), showMoment(moment, format)] as const,
    ),
    [`${letter}WDAY`, weekday(moment.date)] as const,
  ]);
  const { table, workload, system, orderId, run, env } = runInfo;
  const names = {
    JOBNAME: workload,
    $MEMNAME: workload,
    $SCHDTAB: table,
    SCHEDTAB: table,
    NODEID: system,
    OWNER: user,
  };
  return new Map([
    ...dated,
    ...Object.entries(names).map(([name, value]) => [name, value.toUpperCase()] as const),
    ...Object.entries({
      TIME: showMoment(clock, 'hhmmss'),
      ORDERID: shortId(orderId),
      RN: `${run}`,
      RUNCOUNT: `${run}`,
    }),
    ...Object.entries(env),
  ]);
}

/** Members put the order's id into names, so it must be five letters and digits as it is in Control-M. */
function shortId(orderId: string): string {
  const number = createHash('sha256').update(orderId).digest().readUInt32BE() % 36 ** 5;
  return number.toString(36).toUpperCase().padStart(5, '0');
}

/** Sunday is 1, Friday 6 and Saturday 0. */
function weekday(date: IsoDate): string {
  return String((weekdayNumber(date) + 1) % 7);
}

function show(date: IsoDate, format: string): string {
  return showMoment({ date, time: '' }, format);
}

function dateOf(text: string): IsoDate {
  const [, year, month, day] = /^(\d{4})(\d\d)(\d\d)$/.exec(text) ?? [];
  const date = year === undefined ? undefined : dateFrom(Number(year), Number(month), Number(day));
  if (date === undefined) throw invalid(`${quoted(text)} is not a date in the form yyyymmdd.`);
  return date;
}

function moved(date: IsoDate, quantity: string): IsoDate {
  const [, sign, unit, digits] = /^([+-]?)([DMY]?)(\d{1,5})$/.exec(quantity) ?? [];
  if (digits === undefined) throw invalid(`${quoted(quantity)} is not a quantity. Write one such as -1, +M1 or -Y2.`);
  const count = Number(`${sign}${digits}`);
  return unit === 'M' || unit === 'Y' ? addMonths(date, unit === 'Y' ? 12 * count : count) : addDays(date, count);
}

/** The calendar that it names is taken to be the table's. */
function workingDay([text = '', ...rest]: string[], days: WorkingDays): IsoDate {
  const date = dateOf(text);
  const [instruction] = /^([<>]|[+-]\d{1,3}(?= |$))/.exec(rest.join(' ').replace(/^([+-]) /, '$1')) ?? [];
  if (instruction === undefined) throw invalid('%%$WCALC needs a date, and then +n, -n, > or <.');
  if (/\d/.test(instruction)) return addWorkdays(days, date, Number(instruction));
  return isWorkday(days, date) ? date : addWorkdays(days, date, instruction === '>' ? 1 : -1);
}

function gregorian(text: string): IsoDate {
  const date = /^\d{7}$/.test(text) ? addDays(dateOf(`${text.slice(0, 4)}0101`), Number(text.slice(4)) - 1) : '';
  if (date.slice(0, 4) === text.slice(0, 4) && date !== '') return date;
  throw invalid(`${quoted(text)} is not a date in the form yyyyddd.`);
}

function substring(words: string[]): string {
  const [start = '', length = ''] = words.slice(-2);
  if (words.length < 3 || !/^0*[1-9]\d*$/.test(start) || !/^\d+$/.test(length)) {
    throw invalid('%%SUBSTR needs a text, where to start (from 1), and a length.');
  }
  return words
    .slice(0, -2)
    .join(' ')
    .slice(Number(start) - 1)
    .slice(0, Number(length));
}

const FUNCTIONS = new Map<string, (words: string[], days: WorkingDays) => string>([
  ['$CALCDTE', ([date = '', ...rest]) => show(moved(dateOf(date), rest.join('')), 'CCYYMMDD')],
  ['$CALCDATE', ([date = '', ...rest]) => show(moved(dateOf(date), rest.join('')), 'CCYYMMDD')],
  ['CALCDATE', ([date = '', ...rest]) => show(moved(dateOf(`20${date}`), rest.join('')), 'YYMMDD')],
  ['$WCALC', (words, days) => show(workingDay(words, days), 'CCYYMMDD')],
  ['$JULIAN', ([date = '']) => show(dateOf(date), 'CCYYDDD')],
  ['$GREG', ([date = '']) => show(gregorian(date), 'CCYYMMDD')],
  ['$LEAP', ([date = '']) => (dateFrom(Number(dateOf(date).slice(0, 4)), 2, 29) ? '1' : '0')],
  ['$WEEKDAY', ([date = '']) => weekday(dateOf(date))],
  ['$WEEK#', ([date = '']) => weekOf(dateOf(date)).week],
  ['$YEARWK#', ([date = '']) => Object.values(weekOf(dateOf(date))).join('W')],
  ['SUBSTR', substring],
  ['$SUBSTR', substring],
  ['$LENGTH', (words) => String(words.join(' ').length)],
]);

export function isFunction(name: string): boolean {
  return FUNCTIONS.has(name);
}

export function callFunction(name: string, words: string[], days: WorkingDays): string | undefined {
  return FUNCTIONS.get(name)?.(words, days);
}

export function suggestVariable(name: string, variables: Iterable<string>): string {
  return didYouMean(
    `%%${name}`,
    [...variables, ...FUNCTIONS.keys()].map((each) => `%%${each}`),
  );
}
