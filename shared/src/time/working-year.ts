import { invalid } from '../errors.ts';
import { type Day, modulo, monthAround, type Span, toDay, weekdayIndex, WEEKDAYS } from './days.ts';
import type { SpecialDay, WorkingDays } from './types.ts';

/** A calendar's working days, indexed by day number. */
export class WorkingYear {
  static readonly #known = new WeakMap<WorkingDays, WorkingYear>();

  readonly #weekend: boolean[];
  readonly #holidays: Set<Day>;
  readonly #workdays: Set<Day>;
  readonly #weekBegins: number;
  /** Outside these days, only the weekend counts. */
  readonly #listed: Span = { first: Infinity, last: -Infinity };

  /** Made once for a calendar, which must not change afterwards. */
  static of(days: WorkingDays): WorkingYear {
    const year = this.#known.get(days) ?? new WorkingYear(days);
    this.#known.set(days, year);
    return year;
  }

  private constructor({ weekend, holidays, workdays }: WorkingDays) {
    this.#weekend = WEEKDAYS.map((weekday) => weekend.includes(weekday));
    this.#holidays = new Set(holidays.map(toDay));
    this.#workdays = new Set(workdays.map(toDay));
    this.#weekBegins = dayAfterWeekend(this.#weekend);
    for (const day of this.#workdays) {
      this.#listed = { first: Math.min(day, this.#listed.first), last: Math.max(day, this.#listed.last) };
    }
  }

  isWorkday(day: Day): boolean {
    return this.#workdays.has(day) || !(this.#weekend[weekdayIndex(day)] === true || this.#holidays.has(day));
  }

  /** A holiday that is worked all the same is none. */
  isHoliday(day: Day): boolean {
    return this.#holidays.has(day) && !this.#workdays.has(day);
  }

  /** The working day that lies `count` of them away. Infinite if the calendar has no more in that direction. */
  step(from: Day, count: number): Day {
    const direction = Math.sign(count);
    const onlyListed = !this.#weekend.includes(false);
    let day = from;
    for (let left = Math.abs(count); left > 0;) {
      day += direction;
      if (onlyListed && (direction > 0 ? day > this.#listed.last : day < this.#listed.first)) {
        return direction * Infinity;
      }
      if (this.isWorkday(day)) left--;
    }
    return day;
  }

  /** As `step`, where the day has to exist. */
  reach(from: Day, count: number): Day {
    const day = this.step(from, count);
    if (Number.isFinite(day)) return day;
    throw invalid('The calendar has no working days left to count: its weekend is the whole week.');
  }

  isSpecial(day: Day, special: SpecialDay): boolean {
    if (special === 'EMON') return day === monthAround(day).last;
    if (!this.isWorkday(day)) return special === 'OFFDAY';
    switch (special) {
      case 'WORKDAY':
        return true;
      case 'OFFDAY':
        return false;
      case 'IDAO':
        return !this.isWorkday(day - 1);
      case 'IWWD':
        return this.step(day, -1) < this.#weekAround(day).first;
      case 'FWWD':
        return this.step(day, 1) > this.#weekAround(day).last;
      case 'IMWD':
        return this.step(day, -1) < monthAround(day).first;
      case 'FMWD':
        return this.step(day, 1) > monthAround(day).last;
    }
  }

  #weekAround(day: Day): Span {
    const first = day - modulo(weekdayIndex(day) - this.#weekBegins, 7);
    return { first, last: first + 6 };
  }
}

/** Of a weekend in several parts the longest counts. Monday, if nothing speaks for another day. */
function dayAfterWeekend(weekend: boolean[]): number {
  const freeDaysBefore = weekend.map((_, index) => {
    let count = 0;
    while (count < 7 && weekend[modulo(index - count - 1, 7)] === true) count++;
    return count;
  });
  return freeDaysBefore.indexOf(Math.max(...freeDaysBefore));
}
