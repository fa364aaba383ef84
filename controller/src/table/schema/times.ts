// The keys that say when: of a workload or a rule, of a schedule entry, and deadlines.
import { quoted } from '@estafet/shared/documents/faults';
import { list, mapping, refuse, scalar, shortOrLong } from '@estafet/shared/documents/shapes';
import { boolean, checkLine, reject, line, withoutAbsent, word } from '@estafet/shared/documents/values';
import { didYouMean } from '@estafet/shared/names';
import { SPECIAL_DAY_MEANINGS } from '@estafet/shared/time/calendar';
import { isTimezone } from '../../time/clock.ts';
import { rangeProblems } from '../../time/date-range.ts';
import { WEEKDAY_NAMES, WEEKDAYS } from '@estafet/shared/time/days';
import { parseDuration, parseTimeOfDay } from '@estafet/shared/time/durations';
import { checkCron } from '../../time/schedule.ts';
import { parseDateBound, parseShift } from '../../time/selection.ts';
import type { ScheduleEntry, SpecialDay, When } from '@estafet/shared/time/types';
import type * as z from 'zod';
import type { Deadline } from '../definition.ts';

export const timezone = scalar({ wanted: 'a time zone such as Europe/Berlin', code: 'unknown-timezone' }, (typed) => {
  if (isTimezone(typed)) return typed;
  const zones = Intl.supportedValuesOf('timeZone');
  const byCity = zones.find((zone) => zone.toLowerCase().endsWith(`/${typed.toLowerCase().replaceAll(' ', '_')}`));
  const hint = didYouMean(byCity ?? typed, zones);
  return reject(`${quoted(typed)} is not a time zone.${hint}\nWrite Area/City, such as Europe/Berlin, or UTC.`);
});

export const timeOfDay = scalar({ wanted: 'a time such as "21:00"', code: 'bad-time' }, parseTimeOfDay);

export const timeWindow = mapping('a time window', {
  from: timeOfDay.optional().describe('When it opens.'),
  to: timeOfDay.optional().describe('When it closes: on the next day, if this is before `from`.'),
});

export const deadline = scalar({ wanted: 'a time or a duration', code: 'bad-deadline' }, (typed): Deadline => {
  return typed.includes(':') ? { at: parseTimeOfDay(typed) } : { afterMs: parseDuration(typed) };
});

export const weekday = word(
  WEEKDAYS,
  Object.fromEntries(WEEKDAYS.map((day, index) => [WEEKDAY_NAMES[index]?.toLowerCase() ?? day, day])),
);

const specialDay = word(Object.keys(SPECIAL_DAY_MEANINGS) as SpecialDay[]);

const dateBound = scalar({ wanted: 'a date', code: 'bad-date' }, parseDateBound);

const dates = mapping('a range of dates', {
  from: dateBound.optional().describe('The first date. With a * anywhere, year, month and day compare separately.'),
  to: dateBound.optional().describe('The last date.'),
}).transform((range, context) => {
  const problems = rangeProblems(range);
  return problems.length === 0 ? range : refuse(context, 'reversed-dates', problems.join('\n'), ['from']);
});

const DAY_KEYS = {
  days: list(weekday).optional().describe('Days of the week. Default: all.'),
  dates: dates.optional().describe('Only within these dates, both included.'),
  holidays: boolean.optional().describe('With false, not on holidays.'),
  only: list(specialDay).optional().describe('Only on these special days, in place of `days` and `holidays`.'),
  except: list(specialDay, { mayBeEmpty: true }).optional().describe('Never on these special days.'),
  rule: line.optional().describe('A run-cycle rule, such as ONLY(3) DAY(WORKDAY) MONTH.'),
  freeDay: word(['before', 'after', 'keep', 'drop'])
    .optional()
    .describe('What becomes of a date of the rule that is no working day. Default: keep.'),
  shift: scalar({ wanted: 'a shift such as -2wd', code: 'bad-shift' }, parseShift)
    .optional()
    .describe('Moves each date, by days (d) or working days (wd).'),
};

const WHEN_KEYS = {
  ...DAY_KEYS,
  time: timeWindow.optional().describe('It starts only within these times.'),
  judge: word(['date', 'clock']).optional().describe("Whether the cycle's date (default) or the clock's day counts."),
};

export const when: z.ZodType<When> = mapping('a "when"', WHEN_KEYS);

export const whenOfWorkload: z.ZodType<When> = mapping('a "when"', {
  ...WHEN_KEYS,
  expired: word(['skip', 'wait'])
    .optional()
    .describe('If its window closes before it has started: skip it, or wait for an operator (default).'),
}).transform((given, context) => {
  if (given.expired === undefined || given.time?.to !== undefined) return given;
  const message = '"expired" says what happens when the window closes, but this has no end.\nAdd time: { to: … }.';
  return refuse(context, 'conflict', message, ['expired']);
});

const cron = scalar({ wanted: 'a cron line, as text', code: 'bad-cron' }, (typed) => {
  const fields = checkLine(typed);
  checkCron(fields);
  return fields;
});

const interval = scalar({ wanted: 'a duration such as 15m', code: 'bad-duration' }, (typed) => {
  const ms = parseDuration(typed);
  return ms >= 1000 && ms % 1000 === 0 ? ms : reject(`${quoted(typed)} is not a whole number of seconds, from 1s.`);
});

const longEntry = mapping('a schedule entry', {
  at: timeOfDay.optional().describe('The time of the start, or with `every`, of the first.'),
  ...DAY_KEYS,
  every: interval.optional().describe('Starts again at this interval.'),
  until: timeOfDay.optional().describe('With `every`, the latest start.'),
  cron: cron.optional().describe('Five cron fields, in place of `at`.'),
  exclude: boolean.optional().describe("With true, these starts are taken away from the other entries'."),
}).transform(({ at, every, until, cron, ...rest }, context): ScheduleEntry => {
  if (cron !== undefined) {
    const [other] = Object.keys(withoutAbsent({ at, every, until }));
    if (other === undefined) return { cron, ...rest };
    return refuse(context, 'conflict', `"cron" gives its own times, so it takes no "${other}".\nKeep one.`, [other]);
  }
  if (at === undefined) {
    return refuse(context, 'missing-key', 'This entry gives no time.\nAdd "at", such as "21:00", or "cron".', ['at']);
  }
  if (until !== undefined && every === undefined) {
    return refuse(context, 'missing-key', '"until" ends a series of starts.\nAdd "every", such as 15m.', ['every']);
  }
  return withoutAbsent({ at, everyMs: every, until, ...rest });
});

const entry = shortOrLong(
  timeOfDay.transform((at): ScheduleEntry => ({ at })),
  longEntry,
);

export const schedule = list(entry, { standIn: { at: 0 }, mayBeEmpty: true });
