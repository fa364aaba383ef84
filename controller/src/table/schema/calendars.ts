import { quoted } from '@estafet/shared/documents/faults';
import { choice, dictionary, list, mapping, refuse, scalar, shortOrLong } from '@estafet/shared/documents/shapes';
import { isMapping } from '@estafet/shared/documents/tree';
import { anyText, reject, line, name, word } from '@estafet/shared/documents/values';
import { parseDate } from '@estafet/shared/time/dates';
import { DAY_SECONDS, WEEKDAYS } from '@estafet/shared/time/days';
import { parseTimeOfDay } from '@estafet/shared/time/durations';
import type { IsoDate, Period } from '@estafet/shared/time/types';
import type * as z from 'zod';
import { weekday } from './times.ts';

const date = scalar({ wanted: 'a date such as 2026-12-25', code: 'bad-date' }, parseDate);

const holiday = shortOrLong<{ date: IsoDate; name?: string }>(
  date.transform((day) => ({ date: day })),
  mapping('a holiday', { date: date.describe('Its date.'), name: line.optional().describe('What it is called.') }),
);

interface NamedFile {
  path: string;
  match?: string;
  dateOrder?: 'dmy' | 'mdy';
}

const holidayFile = shortOrLong<NamedFile>(
  line.transform((path) => ({ path })),
  mapping('a holiday file', {
    path: line.describe('An .ics or .csv file, from the folder of this one.'),
    match: line.optional().describe('Only the entries that contain this text. A | separates alternatives.'),
    dateOrder: word(['dmy', 'mdy']).optional().describe('How to read a date such as 03/04/2026.'),
  }),
);

const periodLength = scalar({ wanted: 'a length such as 4w', code: 'bad-period' }, (typed) => {
  const [, count, unit] = /^([1-9]\d{0,2}) ?(d|wd|w|mo|y)$/.exec(typed.toLowerCase()) ?? [];
  if (count !== undefined) return { every: Number(count), unit: unit as 'd' | 'wd' | 'w' | 'mo' | 'y' };
  return reject(`${quoted(typed)} is not the length of a period.\nWrite 1 to 999 and d, wd, w, mo or y, such as 4w.`);
});

const listedPeriod = list(date).transform((starts): Period => ({ starts: [...new Set(starts)].sort() }));

const repeatingPeriod = mapping('a period', {
  from: date.describe('Where the first interval begins.'),
  every: periodLength.describe('The length of each, in d, wd, w, mo or y.'),
}).transform(({ from, every }): Period => ({ from, ...every }));

const period = choice([listedPeriod, repeatingPeriod], (value) => (isMapping(value) ? repeatingPeriod : listedPeriod));

const weekend = list(weekday, { mayBeEmpty: true }).transform((given, context) => {
  const days = WEEKDAYS.filter((day) => given.includes(day));
  if (days.length < WEEKDAYS.length) return days;
  return refuse(context, 'no-working-day', 'This weekend leaves no working day.\nList only the days off.');
});

const dayStart = scalar({ wanted: 'a time such as "06:00"', code: 'bad-time' }, (typed) => {
  const time = parseTimeOfDay(typed);
  return time < DAY_SECONDS ? time : reject('A day must begin before 24:00.\nFor midnight, write "00:00".');
});

export const CALENDAR_KEYS = {
  holidays: list(holiday, { mayBeEmpty: true }).optional().describe('Days off: dates, or { date, name }.'),
  weekend: weekend.optional().describe('Default: [sat, sun].'),
  workdays: list(date, { mayBeEmpty: true }).optional().describe('Dates that are worked, whatever else they are.'),
  country: line.optional().describe('Adds its public holidays: a code such as ID or DE-BY.'),
  files: list(holidayFile, { standIn: { path: '' }, mayBeEmpty: true })
    .optional()
    .describe('Adds the holidays in these .ics and .csv files.'),
  dayStart: dayStart.optional().describe('Earlier times belong to the date before. Default: "00:00".'),
  periods: dictionary('a mapping such as { fiscal: [2026-01-05] }', name, period)
    .optional()
    .describe('Named intervals for rules: their first dates, or { from, every }.'),
};

export const inlineCalendar = mapping('a calendar', CALENDAR_KEYS);

export const calendarFile = mapping('a calendar', {
  name: name.optional().describe("What tables call it. Default: the file's name."),
  ...CALENDAR_KEYS,
  description: anyText.optional().describe('Free text.'),
});

/** A calendar as written, before its country's and its files' holidays are read. */
export type WrittenCalendar = z.output<typeof inlineCalendar>;
