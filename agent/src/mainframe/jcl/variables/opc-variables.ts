// The variables that IBM Workload Scheduler supplies. Those that begin with O follow the business date, and those that
// begin with C the clock.
import { invalid } from '@estafet/shared/errors';
import { addWorkdays, isWorkday } from '@estafet/shared/time/calendar';
import { addDays, addMonths, monthEnd, monthStart } from '@estafet/shared/time/dates';
import { DAY_SECONDS, modulo, twoDigits } from '@estafet/shared/time/days';
import type { IsoDate, WorkingDays } from '@estafet/shared/time/types';
import type { JclEnvironment } from '../environment.ts';
import { quoted } from '../syntax/reporter.ts';
import { clockReading, cycleMoment, type Moment, showMoment, weekdayNumber, weekOf } from './moments.ts';
import {} from './tailoring.ts';

type Show = (moment: Moment) => string;

/** A date or time keeps its moment and its format, so that SETVAR can count on from it. */
type Value = string | { moment: Moment; show: Show; dynamic?: 'date' | 'time' };

const as =
  (format: string): Show =>
  (moment) =>
    showMoment(moment, format);
const weekday: Show = ({ date }) => String(weekdayNumber(date));
const weekAndDay: Show = (moment) => weekOf(moment.date).week + weekday(moment);
const weekOfMonth = (date: IsoDate): number =>
  Math.ceil((Number(date.slice(8)) + weekdayNumber(monthStart(date)) - 1) / 7);

const EITHER = {
  ...{ YMD: as('CCYYMMDD'), YYYY: as('CCYY'), YY: as('YY'), MM: as('MM'), DD: as('DD'), DDD: as('DDD') },
  ...{ YYDDD: as('YYDDD'), YYMM: as('YYMM'), MMYY: as('MMYY'), WW: as('WW'), WWD: weekAndDay, DAY: weekday },
  ...{ HH: as('hh'), HHMM: as('hhmm') },
};
const CLOCK = {
  ...EITHER,
  ...{
    YYMMDD: as('YYMMDD'),
    DDMMYY: as('DDMMYY'),
    YYYYMM: as('CCYYMM'),
    HHMMSS: as('hhmmss'),
    HHMMSSX: as('hhmmss00'),
  },
};
const BUSINESS = {
  ...EITHER,
  ...{ YMD1: as('YYMMDD'), YMD2: as('YY/MM/DD'), YMD3: as('CCYY/MM/DD'), DMY1: as('DDMMYY'), DMY2: as('DD/MM/YY') },
  YM: as('CCYYMM'),
  WWMONTH: ({ date }) => String(weekOfMonth(date)),
  WWLAST: ({ date }) => (weekOfMonth(date) === weekOfMonth(monthEnd(date)) ? 'Y' : 'N'),
} satisfies Record<string, Show>;

const SECONDS = new Map([
  ['HH', 3600],
  ['MM', 60],
  ['SS', 1],
]);

export class OpcVariables {
  readonly #values = new Map<string, Value>();
  readonly #days: WorkingDays;

  constructor({ runInfo, now, user }: JclEnvironment) {
    const days = (this.#days = runInfo.workingDays);
    const [cycle, clock] = [cycleMoment(runInfo), clockReading(now, 'local')];
    const freeDay: Show = ({ date }) => (isWorkday(days, date) ? 'W' : 'F');
    for (const [name, show] of Object.entries({ ...BUSINESS, FREEDAY: freeDay }))
      this.#values.set(`O${name}`, { moment: cycle, show });
    for (const [name, show] of Object.entries(CLOCK)) this.#values.set(`C${name}`, { moment: clock, show });

    const [first, last] = [monthStart(cycle.date), monthEnd(cycle.date)];
    const year = cycle.date.slice(0, 4);
    const from = (date: IsoDate, way: number): IsoDate => (isWorkday(days, date) ? date : addWorkdays(days, date, way));
    const dates = {
      ...{ CDATE: clock.date, OCDATE: cycle.date, OPIADATE: cycle.date, OCFRSTC: first, OCLASTC: last },
      ...{ OCFRSTW: from(first, 1), OCLASTW: from(last, -1) },
      ...{ OCFRSTWY: from(`${year}-01-01`, 1), OCLASTWY: from(`${year}-12-31`, -1) },
    };
    for (const [name, date] of Object.entries(dates)) {
      this.#values.set(name, { moment: { ...cycle, date }, show: as('YYMMDD'), dynamic: 'date' });
    }
    for (const [name, moment] of Object.entries({ CTIME: clock, OCTIME: cycle, OPIATIME: cycle })) {
      this.#values.set(name, { moment, show: as('hhmm'), dynamic: 'time' });
    }
    const { table, workload, system, env } = runInfo;
    const names = { OADID: table, OADOWNER: user, OJOBNAME: workload, OXJOBNAM: workload, OWSID: system };
    for (const [name, value] of Object.entries(names)) this.#values.set(name, value.toUpperCase());
    for (const [name, value] of Object.entries(env)) this.#values.set(name.toUpperCase(), value);
  }

  get(name: string): string | undefined {
    const value = this.#values.get(name);
    return typeof value === 'object' ? value.show(value.moment) : value;
  }

  set(name: string, text: string): void {
    this.#values.set(name, text);
  }

  setFormat(name: string, format: string): void {
    const value = this.#values.get(name);
    if (typeof value !== 'object' || !value.dynamic) {
      throw invalid(
        `SETFORM cannot change ${quoted(name)}. It is for OCDATE, OCTIME, CDATE, CTIME, OCLASTW and their like.`,
      );
    }
    const isTime = value.dynamic === 'time';
    const show: Show = (moment) =>
      format.replace(isTime ? /HH|MM|SS/g : /CC|YY|MM|DDD|DD/g, (token) =>
        showMoment(moment, isTime ? token.toLowerCase() : token),
      );
    this.#values.set(name, { ...value, show });
  }

  /** False if the source is no date or time. Each term is a signed count and a unit. */
  setMoved(name: string, source: string, terms: readonly [count: number, unit: string][]): boolean {
    const value = this.#values.get(source);
    if (typeof value !== 'object') return false;
    const moment = terms.reduce((moved, [count, unit]) => this.#move(moved, count, unit), value.moment);
    this.#values.set(name, { ...value, moment });
    return true;
  }

  #move({ date, time }: Moment, count: number, unit: string): Moment {
    if (unit === 'WD') return { date: addWorkdays(this.#days, date, count), time };
    if (unit === 'CD' || unit === 'WK') return { date: addDays(date, unit === 'WK' ? 7 * count : count), time };
    if (unit === 'MO' || unit === 'YR') return { date: addMonths(date, unit === 'YR' ? 12 * count : count), time };
    const length = SECONDS.get(unit);
    if (length === undefined) throw invalid(`${quoted(unit)} is not a unit. Write WD, CD, WK, MO, YR, HH, MM or SS.`);
    const total = time.split(':').reduce((sum, part) => sum * 60 + Number(part), 0) + count * length;
    const seconds = modulo(total, DAY_SECONDS);
    const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60];
    return { date: addDays(date, Math.floor(total / DAY_SECONDS)), time: parts.map(twoDigits).join(':') };
  }
}
