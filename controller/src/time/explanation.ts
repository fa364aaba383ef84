// Selections in words: what one asks for, and what it makes of a date.
import { SPECIAL_DAY_MEANINGS } from '@estafet/shared/time/calendar';
import { describeRange } from './date-range.ts';
import { type Day, toDate, toDay, WEEKDAY_NAMES, weekdayIndex } from '@estafet/shared/time/days';
import { Selector } from './selector.ts';
import type { Calendar, DaySelection, IsoDate, SpecialDay } from '@estafet/shared/time/types';
import { WorkingYear } from '@estafet/shared/time/working-year';

const FREE_DAY_WORDS = {
  before: 'moved back from a day off',
  after: 'moved on from a day off',
  drop: 'dropped on a day off',
  keep: undefined,
};

/** `mon, fri, not on holidays, except IMWD`. */
export function describeSelection(selection: DaySelection): string {
  const { freeDay = 'keep', shift, except, dates } = selection;
  const parts = [
    describePicking(selection),
    FREE_DAY_WORDS[freeDay],
    shift?.by ? `shifted ${describeShift(shift)}` : undefined,
    except?.length ? `except ${except.join(' and ')}` : undefined,
    dates && describeRange(dates),
  ];
  return parts.filter(Boolean).join(', ');
}

function describePicking({ rule, only = [], days, holidays }: DaySelection): string {
  if (rule !== undefined || only.length > 0) return [...only, rule].filter(Boolean).join(' or ');
  const weekdays = days === undefined ? 'every day' : days.join(', ') || 'no weekday';
  return holidays === false ? `${weekdays}, not on holidays` : weekdays;
}

function describeShift({ by, unit }: NonNullable<DaySelection['shift']>): string {
  const count = Math.abs(by);
  return `${count} ${unit === 'wd' ? 'working ' : ''}day${count === 1 ? '' : 's'} ${by < 0 ? 'earlier' : 'later'}`;
}

/** Why the date is admitted, excluded or moved, as a clause without a full stop. */
export function explainDate(selection: DaySelection, calendar: Calendar, date: IsoDate): string {
  const selector = new Selector(selection, calendar);
  const day = toDay(date);
  if (!selector.isInRange(day)) return `${date} is outside the dates ${describeRange(selection.dates ?? {})}`;
  const origin = selector.originOf(day);
  const excepted = selector.exceptedAs(day);
  if (origin !== undefined && excepted !== undefined) return `${date} is ${inFull(excepted)}, which is excepted`;
  if (origin !== day && (origin !== undefined || selector.picks(day)))
    return explainMove(selection, calendar, origin ?? day);

  const { rule, only = [], shift } = selection;
  const special = selector.pickedAs(day);
  if (special !== undefined) return `${date} is ${inFull(special)}`;
  if (rule === undefined && only.length > 0 && !shift) return `${date} is not ${only.map(inFull).join(', nor ')}`;
  const verdict = origin === undefined ? 'does not fit' : 'fits';
  return `${date} is ${describeDay(calendar, day)}, and ${verdict} "${describeSelection(selection)}"`;
}

/** What `freeDay` and `shift` do to a day that the selection picks and does not leave in place. */
export function explainMove(selection: DaySelection, calendar: Calendar, picked: Day): string {
  const selector = new Selector(selection, calendar);
  const [stop, destination] = [selector.afterFreeDay(picked), selector.destinationOf(picked)];
  const dayOff = describeDay(calendar, picked);
  if (destination === undefined) return `dropped on ${toDate(picked)}, ${dayOff}`;
  const shifted = selection.shift?.by ? ` (shifted ${describeShift(selection.shift)})` : '';
  const move = `moved from ${toDate(picked)}${stop === picked ? '' : `, ${dayOff},`} to ${toDate(destination)}${shifted}`;
  if (selector.admits(destination)) return move;
  return `${move}, which ${selector.isInRange(destination) ? 'is excepted' : 'is outside its dates'}`;
}

/** `a Saturday` or `a holiday (New Year)`. */
export function describeDay(calendar: Calendar, day: Day): string {
  if (!WorkingYear.of(calendar).isHoliday(day)) return `a ${WEEKDAY_NAMES[weekdayIndex(day)]}`;
  const name = calendar.holidayNames[toDate(day)];
  return name ? `a holiday (${name})` : 'a holiday';
}

function inFull(special: SpecialDay): string {
  return `${SPECIAL_DAY_MEANINGS[special]} (${special})`;
}
