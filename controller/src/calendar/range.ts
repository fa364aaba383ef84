import { invalid, type Refusal } from '@estafet/shared/errors';
import { FORECAST_LIMITS } from '@estafet/shared/limits';
import { checkInOrder } from '@estafet/shared/time/dates';
import { type Span, toDay } from '@estafet/shared/time/days';
import type { IsoDate } from '@estafet/shared/time/types';

/** Refuses a range that runs backwards or is too long to show. */
export function checkedRange(from: IsoDate, to: IsoDate, workloads = 0): Span {
  const range = { first: toDay(from), last: toDay(to) };
  const length = range.last - range.first + 1;
  checkInOrder(from, to);
  if (length > FORECAST_LIMITS.days) throw tooMuch(`${length} days`, FORECAST_LIMITS.days);
  const mostDays = Math.floor(FORECAST_LIMITS.workloadDays / workloads);
  if (length > mostDays) throw tooMuch(`${length} days of ${workloads} workloads`, mostDays);
  return range;
}

export function tooMuch(what: string, mostDays: number): Refusal {
  return invalid(`That is too much to show at once: ${what}. Ask for at most ${mostDays} days.`);
}
