// Whether a job would run into a maintenance window, and when it next would not. It goes by the expected duration, so
// a job of which none is known starts until the window opens.
import type { Instant } from '@estafet/shared/time/types';
import type { Need } from '../../table/definition.ts';
import { runMs, startOfRun } from './durations.ts';
import { lastRun, resourceOf, tableOf } from './lookup.ts';
import { hasMaintenance, WEEK_MS, type WindowSpan, windowsBetween } from './maintenance.ts';
import { lastingSettings } from './resource-changes.ts';
import type { ResourceSettings } from './site-records.ts';
import type { Resource, State, System, Work } from './state.ts';

/** A maintenance window that is in a job's way. */
export interface Clash {
  place: System | Resource;
  span: WindowSpan;
  /** The window leaves enough units, but other jobs are expected to hold them. */
  isCrowded?: boolean;
}

/** How long its next run should take. A started task never ends, so no time would suit it better than now. */
export function nextRunMs(state: State, work: Work): number {
  return runMs(tableOf(state, work.cycle.head.table), work);
}

/** The window that a run from `start` would meet first. A marker or a command has no system. */
export function clashOf(state: State, work: Work, system: System | undefined, start: Instant): Clash | undefined {
  return clashesOf(state, work, system, start)[0];
}

export function clashesOf(state: State, work: Work, system: System | undefined, start: Instant): Clash[] {
  const last = start + Math.max(0, nextRunMs(state, work) - 1);
  const isWaived = work.record.maintenance?.choice === 'start';
  const spansOf = ({ record }: System | Resource): WindowSpan[] =>
    windowsBetween(record, start, last).filter(({ isOpen }) => isOpen || !isWaived);
  const clashes: Clash[] = system ? spansOf(system).map((span) => ({ place: system, span })) : [];
  for (const { resource: name, amount } of work.workload.needs ?? []) {
    const place = resourceOf(state, name);
    const { record } = place;
    const isLacking = (settings: ResourceSettings): boolean =>
      lacks({ ...settings, quantity: settings.quantity ?? record.declared }, amount);
    // If it lacks the resource anyway, the window is not what it waits for.
    if (!hasMaintenance(record) || isLacking(lastingSettings(record))) continue;
    for (const span of spansOf(place)) {
      // A later change may lie over an open one.
      if (lacks(span, amount) && (!span.isOpen || isLacking(record.settings))) clashes.push({ place, span });
      else if (!span.isOpen && isCrowded(state, work, place, span, amount))
        clashes.push({ place, span, isCrowded: true });
    }
  }
  return clashes.sort((a, b) => a.span.since - b.span.since);
}

function lacks(
  { quantity, unavailable }: Pick<WindowSpan, 'quantity' | 'unavailable'>,
  amount: Need['amount'],
): boolean {
  return unavailable === true || (typeof amount === 'number' && amount > (quantity ?? Infinity));
}

function isCrowded(state: State, work: Work, { holders }: Resource, span: WindowSpan, amount: Need['amount']): boolean {
  if (typeof amount !== 'number' || typeof span.quantity !== 'number') return false;
  let units = amount;
  for (const [holder, need] of holders) {
    if (holder !== work && typeof need.amount === 'number' && releaseOf(state, holder) > span.since)
      units += need.amount;
  }
  return units > span.quantity;
}

/** When a job that has started is expected to let go of what it holds. */
export function releaseOf(state: State, holder: Work): Instant {
  if (holder.record.status !== 'running' || holder.workload.type === 'stc') return Infinity;
  const run = lastRun(holder);
  return (startOfRun(run) ?? run.orderedAt) + nextRunMs(state, holder);
}

/** The first time from `from` on at which it would meet no window. Infinity if there is none. */
export function clearStartOf(state: State, work: Work, system: System | undefined, from: Instant): Instant {
  // Weekly windows that leave no gap in two weeks, one of which may have a change of the clocks, never will.
  let onlyWeeklySince = from;
  for (let start = from; start - onlyWeeklySince <= 2 * WEEK_MS && start < Infinity;) {
    const span = clashOf(state, work, system, start)?.span;
    if (!span) return start;
    start = span.until;
    if (!span.isWeekly) onlyWeeklySince = start;
  }
  return Infinity;
}

/** When the passing of time may next change what a run that starts at once would meet. */
export function nextClashChange(places: (System | Resource)[], ms: number, now: Instant): Instant {
  const times = places
    .flatMap(({ record }) => windowsBetween(record, now, now + ms + WEEK_MS))
    .flatMap(({ since, until }) => [since - ms + 1, since, until]);
  return Math.min(now + WEEK_MS, ...times.filter((at) => at > now));
}
