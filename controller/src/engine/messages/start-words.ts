// How planned starts and the changes to them are put into words.
import { listNames } from '@estafet/shared/names';
import type { Instant, IsoDate, PlannedStart } from '@estafet/shared/time/types';
import { formatInstant } from '../../time/clock.ts';
import type { Omission, StartChange } from '../state/start-records.ts';

/** `21:00`, or `2026-12-22 02:00` if that is on another day than the business date. `--at` takes either. */
export function startTime({ date, at }: PlannedStart, timezone: string): string {
  const text = formatInstant(at, timezone);
  const time = text.slice(11, 19).replace(/:00$/, '');
  return text.startsWith(date) ? time : `${text.slice(0, 10)} ${time}`;
}

export function listStartTimes(date: IsoDate, instants: Instant[], timezone: string): string {
  return listNames(instants.map((at) => startTime({ date, at }, timezone)));
}

/** `ann skipped it (stocktaking)`. */
export function describeOmission({ kind, by, reason }: Omission): string {
  return `${by} ${kind === 'skipped' ? 'skipped it' : 'suspended the table'}${inBrackets(reason)}`;
}

/** `ann moved the start at 21:00 to 23:00 (late feed)`. */
export function describeStartChange(change: StartChange, timezone: string): string {
  return `${change.by} ${describeDeed(change, timezone)}${inBrackets(change.reason)}`;
}

function describeDeed(change: StartChange, timezone: string): string {
  const time = (at: Instant): string => startTime({ date: change.date, at }, timezone);
  if (change.kind === 'add') return `added a start at ${time(change.at)}`;
  if (change.kind === 'move') return `moved the start at ${time(change.scheduledAt)} to ${time(change.at)}`;
  return change.at === undefined ? 'skipped this date' : `skipped the start at ${time(change.at)}`;
}

export function inBrackets(reason: string | undefined): string {
  return reason === undefined ? '' : ` (${reason})`;
}
