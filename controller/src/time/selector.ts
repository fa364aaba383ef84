// A selection picks days (by `days`, `only` or `rule`), moves them (by `freeDay`, then `shift`), and lets through
// those that arrive inside `dates` and on no day of `except`. To judge one date, that path is walked backwards.
import { isInRange } from './date-range.ts';
import { type Day, type Span, weekdayIndex, WEEKDAYS } from '@estafet/shared/time/days';
import { type DayTest, ruleTest } from './rule.ts';
import type { Calendar, DaySelection, SpecialDay, Weekday } from '@estafet/shared/time/types';
import { WorkingYear } from '@estafet/shared/time/working-year';

const NO_DAYS: Span = { first: 0, last: -1 };

export class Selector {
  readonly #selection: DaySelection;
  readonly #year: WorkingYear;
  readonly #rule: DayTest | undefined;

  constructor(selection: DaySelection, calendar: Calendar) {
    this.#selection = selection;
    this.#year = WorkingYear.of(calendar);
    this.#rule = selection.rule === undefined ? undefined : ruleTest(selection.rule, calendar);
  }

  admits(day: Day): boolean {
    return this.isInRange(day) && this.exceptedAs(day) === undefined && this.originOf(day) !== undefined;
  }

  isInRange(day: Day): boolean {
    return this.#selection.dates === undefined || isInRange(this.#selection.dates, day);
  }

  exceptedAs(day: Day): SpecialDay | undefined {
    return this.#selection.except?.find((special) => this.#year.isSpecial(day, special));
  }

  pickedAs(day: Day): SpecialDay | undefined {
    return this.#selection.only?.find((special) => this.#year.isSpecial(day, special));
  }

  picks(day: Day): boolean {
    const { only, days, holidays } = this.#selection;
    if (this.#rule !== undefined || only?.length) return this.#rule?.(day) === true || this.pickedAs(day) !== undefined;
    if (holidays === false && this.#year.isHoliday(day)) return false;
    return days?.includes(WEEKDAYS[weekdayIndex(day)] as Weekday) ?? true;
  }

  /** Where `freeDay` puts a picked day, if anywhere. */
  afterFreeDay(day: Day): Day | undefined {
    const { freeDay = 'keep' } = this.#selection;
    if (freeDay === 'keep' || this.#year.isWorkday(day)) return day;
    return freeDay === 'drop' ? undefined : finite(this.#year.step(day, freeDay === 'before' ? -1 : 1));
  }

  /** Where a picked day ends up, if anywhere. */
  destinationOf(picked: Day): Day | undefined {
    const day = this.afterFreeDay(picked);
    const { shift } = this.#selection;
    if (day === undefined || shift === undefined) return day;
    return shift.unit === 'd' ? day + shift.by : finite(this.#year.step(day, shift.by));
  }

  /** A picked day that ends up on this one: the day itself, if it is one of them. */
  originOf(day: Day): Day | undefined {
    const { freeDay = 'keep', shift } = this.#selection;
    if (freeDay === 'keep' && shift === undefined) return this.picks(day) ? day : undefined;
    const shifted = this.#shiftedTo(day);
    for (let stop = shifted.first; stop <= shifted.last; stop++) {
      if (freeDay !== 'keep' && !this.#year.isWorkday(stop)) continue;
      if (this.picks(stop)) return stop;
      if (freeDay !== 'before' && freeDay !== 'after') continue;
      const { first, last } = this.#withDaysOff(stop, freeDay === 'before' ? 1 : -1);
      for (let picked = first; picked <= last; picked++) if (this.picks(picked)) return picked;
    }
    return undefined;
  }

  #shiftedTo(day: Day): Span {
    const { by, unit } = this.#selection.shift ?? { by: 0, unit: 'd' };
    if (unit === 'd' || by === 0) return { first: day - by, last: day - by };
    if (!this.#year.isWorkday(day)) return NO_DAYS;
    // Friday, Saturday and Sunday are all one working day before Monday.
    const workday = finite(this.#year.step(day, -by));
    return workday === undefined ? NO_DAYS : this.#withDaysOff(workday, Math.sign(by));
  }

  /** A working day with the days off that follow it, or that go before it. */
  #withDaysOff(workday: Day, direction: number): Span {
    const end = finite(this.#year.step(workday, direction) - direction) ?? workday;
    return { first: Math.min(workday, end), last: Math.max(workday, end) };
  }
}

function finite(day: Day): Day | undefined {
  return Number.isFinite(day) ? day : undefined;
}
