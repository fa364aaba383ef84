// Dates and times as scheduler variables show them.
import { addDays, dayOfYear } from '@estafet/shared/time/dates';
import { toDay, twoDigits, weekdayIndex } from '@estafet/shared/time/days';
import type { IsoDate } from '@estafet/shared/time/types';
import type { RunInfo } from '../environment.ts';

export interface Moment {
  date: IsoDate;
  /** `HH:MM:SS` */
  time: string;
}

export function clockReading(now: Date, zone: 'local' | 'utc'): Moment {
  const shiftMs = zone === 'local' ? now.getTimezoneOffset() * 60_000 : 0;
  const text = new Date(now.getTime() - shiftMs).toISOString();
  return { date: text.slice(0, 10), time: text.slice(11, 19) };
}

export function cycleMoment({ date, cycleTime }: RunInfo): Moment {
  return { date, time: `${cycleTime}:00` };
}

/** Monday is 1. */
export function weekdayNumber(date: IsoDate): number {
  return weekdayIndex(toDay(date)) + 1;
}

/** As ISO 8601 has it, a week belongs to the year of its Thursday. */
export function weekOf(date: IsoDate): { year: string; week: string } {
  const thursday = addDays(date, 4 - weekdayNumber(date));
  return { year: thursday.slice(0, 4), week: twoDigits(Math.ceil(dayOfYear(thursday) / 7)) };
}

/** Fills in CC, YY, MM, DD, DDD (day of the year), WW (week), and hh, mm and ss. */
export function showMoment({ date, time }: Moment, format: string): string {
  return format.replace(/CC|YY|MM|DDD|DD|WW|hh|mm|ss/g, (token) => {
    if (token === 'DDD') return String(dayOfYear(date)).padStart(3, '0');
    if (token === 'WW') return weekOf(date).week;
    const offset = 'CCYY-MM-DD hh:mm:ss'.indexOf(token);
    return `${date} ${time}`.slice(offset, offset + 2);
  });
}
