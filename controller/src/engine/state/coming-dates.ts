// Whether a date is still to run, and which of its changes will come to nothing.
import { fold } from '@estafet/shared/names';
import type { Instant, IsoDate } from '@estafet/shared/time/types';
import type { Workload } from '../../table/definition.ts';
import { businessDate } from '../../time/clock.ts';
import { admits } from '../../time/selection.ts';
import { backfillAwaiting } from './backfills.ts';
import { planOn } from './dated-versions.ts';
import { almanacOf, type LoadedTable, newestOfDate } from './lookup.ts';
import { type Misfit, openingOf } from './openings.ts';
import { almanacOrDefault, comingStartsOn, plannedStartsOn, unlessRefused } from './planned-starts.ts';
import type { State } from './state.ts';

export function isPast(state: State, table: LoadedTable, date: IsoDate, now: Instant): boolean {
  return date < businessDate(almanacOrDefault(state, table), now);
}

/** Those that wait, those that are planned, and those that a backfill is still to make. */
export function startsLeftOn(state: State, table: LoadedTable, date: IsoDate): number {
  const waiting = table.record.waiting.filter((start) => start.date === date);
  const backfilled = backfillAwaiting(table.record, date) ? 1 : 0;
  return waiting.length + backfilled + unlessRefused(() => comingStartsOn(state, table, date).length, 0);
}

/** A sentence that says why no cycle of that date is to open. A table with no schedule is started on any date. */
export function whyNotComing(state: State, table: LoadedTable, date: IsoDate, now: Instant): string | undefined {
  const { name } = table.record;
  if (startsLeftOn(state, table, date) > 0) return undefined;
  if (isPast(state, table, date, now)) return `${date} is past, and no start of ${name} is left for it.`;
  const entry = newestOfDate(table, date);
  if (entry?.closed || planOn(table, date).table.schedule.length === 0) return undefined;
  if (entry) return `${name} has been started for ${date}, and no further start is planned for it.`;
  const starts = unlessRefused(() => plannedStartsOn(state, table, date), []);
  // One that was missed today can still be made by hand.
  if (starts.some(({ omission }) => !omission)) return undefined;
  const kind = starts[0]?.omission?.kind;
  const cause = kind
    ? kind === 'skipped'
      ? 'that start is skipped'
      : 'it is suspended'
    : 'its schedule has no start then';
  return `${name} does not run on ${date}: ${cause}.`;
}

/** Also true where that cannot be told yet. */
export function isDueOn(state: State, table: LoadedTable, { when }: Workload, date: IsoDate): boolean {
  const almanac = almanacOf(state, planOn(table, date).table);
  if (!when || when.judge === 'clock' || !almanac) return true;
  return unlessRefused(() => admits(when, almanac.calendar, date), true);
}

export function describeNotDue(name: string, date: IsoDate): string {
  return `${name} is not due on ${date}: its "when" excludes that date.`;
}

/** Its cycles have taken its changes, and no other is expected. */
export function isOver(state: State, table: LoadedTable, date: IsoDate, now: Instant): boolean {
  const entry = newestOfDate(table, date);
  if (!entry || startsLeftOn(state, table, date) > 0) return false;
  return !entry.closed || isPast(state, table, date, now);
}

/** The changes of a date that will have no effect as things stand, each with the cause. */
export function futileChangesOn(state: State, table: LoadedTable, date: IsoDate, now: Instant): Misfit[] {
  if (isOver(state, table, date, now)) return [];
  const { definition, changes, misfits } = openingOf(state, table, date);
  const absence = whyNotComing(state, table, date, now);
  const workloads = new Map(definition.workloads.map((workload) => [fold(workload.name), workload]));
  const idle = changes.flatMap((change): Misfit | [] => {
    const workload = workloads.get(fold(change.workload));
    const isDue = !workload || isDueOn(state, table, workload, date);
    const cause = absence ?? (isDue ? undefined : describeNotDue(workload.name, date));
    return cause === undefined ? [] : { change, cause };
  });
  return [...misfits, ...idle];
}
