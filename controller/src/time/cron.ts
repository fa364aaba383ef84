// The five time fields of a crontab line, as Debian's cron reads them. Cron libraries each have a dialect of their
// own, and none tells which fields began with `*`: that decides both the day rule and what a clock change does.
import { invalid, Refusal } from '@estafet/shared/errors';
import { didYouMean } from '@estafet/shared/names';
import { plural } from '@estafet/shared/text/plural';
import { type Day, fieldsOf, MONTH_NAMES, weekdayIndex } from '@estafet/shared/time/days';
import { Memo } from './memo.ts';
import { dateFrom } from '@estafet/shared/time/spellings';

export interface Cron {
  /** Minutes after midnight, ascending. */
  minutes: number[];
  /** With `*` leading its minute or hour, a line fires whenever the clock shows a match, and only then. */
  followsClock: boolean;
  firesOn(day: Day): boolean;
}

interface Field {
  name: string;
  least: number;
  most: number;
  words?: string[];
}

const MINUTE: Field = { name: 'minute', least: 0, most: 59 };
const HOUR: Field = { name: 'hour', least: 0, most: 23 };
const DAY: Field = { name: 'day of the month', least: 1, most: 31 };
const MONTH: Field = { name: 'month', least: 1, most: 12, words: MONTH_NAMES.map((n) => n.slice(0, 3).toLowerCase()) };
const WEEKDAY: Field = { name: 'weekday', least: 0, most: 7, words: 'sun mon tue wed thu fri sat'.split(' ') };

const NICKNAMES = new Map([
  ['@yearly', '0 0 1 1 *'],
  ['@annually', '0 0 1 1 *'],
  ['@monthly', '0 0 1 * *'],
  ['@weekly', '0 0 * * 0'],
  ['@daily', '0 0 * * *'],
  ['@midnight', '0 0 * * *'],
  ['@hourly', '0 * * * *'],
]);
const A_LEAP_YEAR = 2000;

const parsed = new Memo<string, Cron>();

/** Refuses a line that cron would refuse, and one that it would never run. */
export function parseCron(text: string): Cron {
  return parsed.get(text, () => {
    try {
      return cronOf(fieldTexts(text.trim().toLowerCase()));
    } catch (error) {
      throw error instanceof Refusal ? invalid(`The cron line "${text}" ${error.message}`) : error;
    }
  });
}

function fieldTexts(text: string): string[] {
  if (text === '@reboot') throw invalid('names no time. Have the host run "estafet start" when it boots.');
  const line = text.startsWith('@') ? NICKNAMES.get(text) : text;
  if (line === undefined) {
    throw invalid(`is none of ${[...NICKNAMES.keys()].join(', ')}.${didYouMean(text, NICKNAMES.keys())}`);
  }
  const texts = line.split(/\s+/).filter(Boolean);
  if (texts.length === 5) return texts;
  const count = plural(texts.length, 'field');
  throw invalid(
    `has ${count}. It takes five: minute, hour, day of the month, month and weekday, as in "30 4 * * 1-5".`,
  );
}

function cronOf([minute = '', hour = '', day = '', month = '', weekday = '']: string[]): Cron {
  const [minutes, hours] = [valuesOf(minute, MINUTE), valuesOf(hour, HOUR)];
  const [days, months] = [valuesOf(day, DAY), valuesOf(month, MONTH)];
  const weekdays = valuesOf(weekday, WEEKDAY).map((value) => (value + 6) % 7);
  // Cron looks at the first character alone, so `*/2` counts as "any" here although it is not.
  const needsBoth = day.startsWith('*') || weekday.startsWith('*');
  if (needsBoth && !months.some((m) => days.some((d) => dateFrom(A_LEAP_YEAR, m, d) !== undefined))) {
    throw invalid(
      `never fires: month ${month} has no day ${day}. For a month's last day, use "only: [EMON]" with "at".`,
    );
  }
  return {
    minutes: hours.flatMap((h) => minutes.map((m) => h * 60 + m)),
    followsClock: minute.startsWith('*') || hour.startsWith('*'),
    firesOn(date) {
      const fields = fieldsOf(date);
      const [isDay, isWeekday] = [days.includes(fields.dayOfMonth), weekdays.includes(weekdayIndex(date))];
      return months.includes(fields.month) && (needsBoth ? isDay && isWeekday : isDay || isWeekday);
    },
  };
}

function valuesOf(text: string, field: Field): number[] {
  const values = new Set<number>();
  for (const part of text.split(',')) {
    const [whole, from, to, step] = /^(?:\*|(\w+)(?:-(\w+))?)(?:\/(\d+))?$/.exec(part) ?? [];
    const has = `has "${part}" as its ${field.name}`;
    if (whole === undefined)
      throw invalid(`${has}. Write a number, *, a range (1-5), a step (*/15) or a list of these.`);
    const first = from === undefined ? field.least : valueOf(from, field);
    const last = from === undefined ? field.most : valueOf(to ?? from, field);
    if (step !== undefined && from !== undefined && to === undefined) {
      throw invalid(`${has}, but a step needs a range. Write ${from}-${field.most}/${step}.`);
    }
    if (Number(step) === 0) throw invalid(`${has}, but a step is at least 1.`);
    if (first > last) {
      const fix = field === WEEKDAY && last === 0 ? `${first}-7` : `${first}-${field.most},${field.least}-${last}`;
      throw invalid(`${has}, which runs backwards and so never fires. Write ${fix}.`);
    }
    for (let value = first; value <= last; value += Number(step ?? 1)) values.add(value);
  }
  return [...values].sort((a, b) => a - b);
}

function valueOf(word: string, { name, least, most, words = [] }: Field): number {
  if (words.includes(word)) return least + words.indexOf(word);
  if (/^\d+$/.test(word) && Number(word) >= least && Number(word) <= most) return Number(word);
  const names = words.length === 0 ? '' : ` or ${words[0]} to ${words.at(-1)}`;
  throw invalid(`has "${word}" as its ${name}, which takes ${least} to ${most}${names}.`);
}
