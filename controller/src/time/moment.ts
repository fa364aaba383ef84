// A moment as an operator types it: `02:00`, `sun 02:00`, `2027-03-07 02:00`, or an instant with its offset.
import { invalid } from '@estafet/shared/errors';
import { parseDate } from '@estafet/shared/time/dates';
import { DAY_MS, toDay, WEEKDAY_NAMES, weekdayIndex } from '@estafet/shared/time/days';
import { MINUTE_MS, parseTimeOfDay } from '@estafet/shared/time/durations';
import type { Instant } from '@estafet/shared/time/types';
import { instantOfWall, wallAt } from './clock.ts';

/** `wall` is the reading that was meant, which the clocks skip on one night of the year. */
export interface Moment {
  at: Instant;
  wall: number;
}

const DATED = /^(\d{4}-\d\d-\d\d)(?:[t ] *(\d\d?:\d\d(?::\d\d)?)(\.\d+)? *(z|[+-](?:[01]\d|2[0-3]):?[0-5]\d)?)?$/;
const COMING = /^(?:([a-z]{3,}),? +)?(\d\d?:\d\d(?::\d\d)?)$/;

/** Without a date, it is the next such time. */
export function parseMoment(typed: string, timezone: string, now: Instant): Moment {
  const text = typed.trim().toLowerCase();
  const onWall = (wall: number): Moment => ({ at: instantOfWall(timezone, wall), wall });
  const [, date, time = '00:00', fraction = '0', offset] = DATED.exec(text) ?? [];
  if (date !== undefined) {
    const wall = toDay(parseDate(date)) * DAY_MS + Math.round((parseTimeOfDay(time) + Number(fraction)) * 1000);
    if (offset === undefined) return onWall(wall);
    const at = wall - offsetMsOf(offset);
    return { at, wall: wallAt(timezone, at) };
  }
  const [, name, clock] = COMING.exec(text) ?? [];
  const weekday =
    name === undefined ? undefined : WEEKDAY_NAMES.findIndex((each) => each.toLowerCase().startsWith(name));
  if (clock === undefined || weekday === -1)
    throw invalid(`"${typed}" is not a time. Write 02:00, "sun 02:00" or 2027-03-07T02:00.`);
  for (let day = Math.floor(wallAt(timezone, now) / DAY_MS); ; day++) {
    const moment = onWall(day * DAY_MS + parseTimeOfDay(clock) * 1000);
    if (moment.at > now && (weekday === undefined || weekday === weekdayIndex(day))) return moment;
  }
}

function offsetMsOf(offset: string): number {
  if (offset === 'z') return 0;
  const minutes = Number(offset.slice(1, 3)) * 60 + Number(offset.slice(-2));
  return (offset.startsWith('-') ? -minutes : minutes) * MINUTE_MS;
}
