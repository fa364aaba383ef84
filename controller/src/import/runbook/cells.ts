// Values as people type them into a sheet. Each reader gives undefined for what it does not understand.
import { Refusal } from '@estafet/shared/errors';
import { DAY_SECONDS, WEEKDAY_NAMES, WEEKDAYS } from '@estafet/shared/time/days';
import { parseDuration } from '@estafet/shared/time/durations';
import { parseRule } from '../../time/rule-syntax.ts';
import type { TimeOfDay } from '@estafet/shared/time/types';
import type { WrittenDays } from '../written.ts';
import type { Cell } from './columns.ts';

export function orNothing<T>(parse: () => T): T | undefined {
  try {
    return parse();
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

const CLOCK = /^(\d\d?)(?:[:.h]?([0-5]\d)(?::([0-5]\d))?)? ?(?:([ap])\.?m\.?|h|uhr)?(?: ?\(?\+(\d)\)?)?$/;

export function readTime(typed: string): TimeOfDay | undefined {
  // A time that lost its format is saved as a fraction of a day, or on the day before the sheet's first.
  if (/^0[.,](\d|\d{3,})$/.test(typed)) return Math.round(Number(typed.replace(',', '.')) * 1440) * 60;
  const text = typed
    .normalize('NFKC')
    .toLowerCase()
    .replace(/^(1899-12-3[01][ t]|at )/, '');
  const [, hour, minute = 0, second = 0, half, days = 0] =
    CLOCK.exec(text.replace(/^midnight$/, '0:00').replace(/^noon$/, '12:00')) ?? [];
  if (hour === undefined || (half !== undefined && Number(hour) > 12)) return undefined;
  const hours = half === undefined ? Number(hour) : (Number(hour) % 12) + (half === 'p' ? 12 : 0);
  const time = hours * 3600 + Number(minute) * 60 + Number(second);
  return time > DAY_SECONDS ? undefined : time + Number(days) * DAY_SECONDS;
}

/** In seconds. A bare number is in the unit that the heading names, or else in minutes. */
export function readDuration({ heading, text: typed }: Cell): number | undefined {
  const text = inPlainFigures(typed);
  const [, hours, minutes, seconds = 0] = /^(\d+):([0-5]\d)(?::([0-5]\d))?$/.exec(text) ?? [];
  if (hours !== undefined) return Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  const amount = text.replace(/^~ ?/, '').replace(/(?<=\d),(?=\d\d?(\D|$))/, '.');
  const unit = /^[\d.]+$/.test(amount) ? (unitOf(heading) ?? 'm') : '';
  return orNothing(() => Math.ceil(parseDuration(amount + unit) / 1000));
}

/** A cell may be saved in scientific format, or typed in full-width digits. */
function inPlainFigures(typed: string): string {
  return /^[\d.]+e[+-]?\d+$/i.test(typed) ? String(Number(typed)) : typed.normalize('NFKC');
}

export function unitOf(heading: string): string | undefined {
  if (/sec|\(s\)/i.test(heading)) return 's';
  if (/hour|hrs|\(h\)/i.test(heading)) return 'h';
  return /min|\(m\)/i.test(heading) ? 'm' : undefined;
}

export function readCount(typed: string): number | undefined {
  const text = inPlainFigures(typed);
  const [, digits] = /^(?:(?:rc|cc) ?)?(?:<= ?|≤ ?|le |0 ?(?:-|\.\.) ?)?(\d{1,5})(?:[.,]0+)?$/i.exec(text) ?? [];
  return digits === undefined ? undefined : Number(digits);
}

export function readYesOrNo(text: string): boolean | undefined {
  if (/^(y|yes|true|1|x|on|ja|wahr|oui|vrai|s[ií]|✓|✔)$/i.test(text)) return true;
  return /^(n|no|false|0|off|nein|falsch|non|faux)$/i.test(text) ? false : undefined;
}

const PHRASES: [RegExp, WrittenDays][] = [
  [/^(daily|nightly|day|night|all|all days|everyday|\*|täglich|7 days)$/, {}],
  [/^(week ?days?|m-f)$/, { days: WEEKDAYS.slice(0, 5) }],
  [/^week-?ends?$/, { days: WEEKDAYS.slice(5) }],
  [/^((work|working|business|banking) ?days?|werktags)$/, { only: ['WORKDAY'] }],
  [/^(month[ -]?end|end of month|last day|eom|emon)$/, { only: ['EMON'] }],
  [/^(last (work|working|business) ?day|fmwd)$/, { only: ['FMWD'] }],
  [/^((first|1st) (work|working|business) ?day|imwd)$/, { only: ['IMWD'] }],
  [/^(quarter[ -]?end|end of quarter)$/, { rule: 'ONLY LAST DAY(DAY) MONTH(MAR,JUN,SEP,DEC)' }],
  [/^(year[ -]?end|end of year)$/, { rule: 'ONLY LAST DAY(DAY) YEAR' }],
];
const ORDINALS = ['first', 'second', 'third', 'fourth', 'fifth'];
const GERMAN_DAYS = ['mo', 'di', 'mi', 'do', 'fr', 'sa', 'so'];

export function readDays(typed: string): WrittenDays | undefined {
  if (orNothing(() => parseRule(typed)) !== undefined) return { rule: typed };
  const lower = typed.slice(0, 200).toLowerCase().replace(/[–—]/g, '-');
  const text = lower
    .replace(/\b(every|each|on|the|only)\b|[():]/g, ' ')
    .replace(/\s+/g, ' ')
    .trim()
    .replace(/^(daily|weekly|monthly),? (- )?|(?<!^end) of month$/g, '');
  const phrase = PHRASES.find(([pattern]) => pattern.test(text))?.[1];
  return phrase ?? weekdaysIn(text) ?? dayOfMonthIn(text, /month|\d(st|nd|rd|th)|day|last|first/.test(lower));
}

function weekdaysIn(text: string): WrittenDays | undefined {
  const indexOf = (word: string): number => {
    const stem = word.replace(/\.$|(?<=day)s$/, '');
    const english = WEEKDAY_NAMES.findIndex((name) => stem.length >= 2 && name.toLowerCase().startsWith(stem));
    return english >= 0 ? english : GERMAN_DAYS.indexOf(stem);
  };
  const chosen = new Set<number>();
  for (const part of text.replace(/ ?(-|\bto\b|\bthrough\b|\bthru\b) ?/g, '-').split(/(?:[ ,;/&+|]|\band\b)+/)) {
    const [first = -1, last = first, ...more] = part.split('-').map(indexOf);
    if (first < 0 || last < 0 || more.length > 0) return undefined;
    for (let step = 0; step <= (last - first + 7) % 7; step++) chosen.add((first + step) % 7);
  }
  return chosen.size === 7 ? {} : { days: WEEKDAYS.filter((_, index) => chosen.has(index)) };
}

/** Bare numbers could be weekdays too, so they count only beside a word that says otherwise. */
function dayOfMonthIn(text: string, isOfMonth: boolean): WrittenDays | undefined {
  const figures = text.replace(/[a-z]+/g, (word) => (ORDINALS.includes(word) ? `${ORDINALS.indexOf(word) + 1}` : word));
  const [, list, kind = 'day'] =
    /^(?:day )?(last|\d\d?(?:(?:, ?| and | & )\d\d?)*)(?: ([a-z ]+))?$/.exec(
      figures.replace(/(?<=\d)(st|nd|rd|th)/g, ''),
    ) ?? [];
  const isWorkday = /^(work|working|business) ?day$/.test(kind);
  const counted = kind === 'day' ? 'DAY' : isWorkday ? 'WORKDAY' : weekdaysIn(kind)?.days?.join().toUpperCase();
  if (list === undefined || counted === undefined || !isOfMonth) return undefined;
  return {
    rule: `ONLY${list === 'last' ? ' LAST' : `(${list.match(/\d+/g)?.map(Number).join()})`} DAY(${counted}) MONTH`,
  };
}
