// Maintenance windows, of systems and resources alike. A window is planned until its time comes. It then becomes a
// change for a limited time, just as one made with `--for` alone, and a weekly one is planned again for the next week.
import { DAY_MS } from '@estafet/shared/time/days';
import type { Instant } from '@estafet/shared/time/types';
import { instantOfWall } from '../../time/clock.ts';
import type { Maintenance, PlannedWindow, TimedChange } from './maintenance-records.ts';
import type { ResourceRecord, SiteRecord, SystemRecord } from './site-records.ts';

export const WEEK_MS = 7 * DAY_MS;

/** One coming of a window. `until` is Infinity if it has no end. A system's has no quantity or availability. */
export interface WindowSpan extends TimedChange {
  since: Instant;
  isOpen: boolean;
  isWeekly: boolean;
}

const NONE: Maintenance = { open: [], planned: [] };

export function maintenanceOf(record: SystemRecord | ResourceRecord): Maintenance {
  if (!('settings' in record)) return record.maintenance ?? NONE;
  return record.timed || record.planned ? { open: record.timed?.changes ?? [], planned: record.planned ?? [] } : NONE;
}

export function hasMaintenance(record: SystemRecord | ResourceRecord): boolean {
  return maintenanceOf(record) !== NONE;
}

export function isInMaintenance({ maintenance }: SystemRecord): boolean {
  return maintenance !== undefined && maintenance.open.length > 0;
}

/** Those that end after `from` and begin no later than `to`, by their start. They may overlap. `to` must be finite. */
export function windowsBetween(record: SystemRecord | ResourceRecord, from: Instant, to: Instant): WindowSpan[] {
  const { open, planned } = maintenanceOf(record);
  const spans = open
    .map((change): WindowSpan => ({ ...change, since: change.since ?? from, isOpen: true, isWeekly: false }))
    .filter(({ since, until }) => until > from && since <= to);
  for (const window of planned) {
    for (let next = endingAfter(window, from); next && next.since <= to; next = following(next)) {
      spans.push({ ...opened(next), isOpen: false, isWeekly: next.weekly !== undefined });
    }
  }
  return spans.sort((a, b) => a.since - b.since);
}

/** Keeps the site's count past the numbers of these windows, so that none is given twice. */
export function countWindows(site: SiteRecord, record: SystemRecord | ResourceRecord): void {
  const { open, planned } = maintenanceOf(record);
  for (const { made } of [...open, ...planned]) if (made) site.lastWindow = Math.max(site.lastWindow ?? 0, made.id);
}

/** When a window next opens or ends. */
export function nextTurnOf({ open, planned }: Maintenance): Instant {
  return Math.min(...open.map(({ until }) => until), ...planned.map(({ since }) => since));
}

/** As it stands at this time, however much has been missed. `lasting` are those with no end whose time has come. */
export function broughtUpTo({ open, planned }: Maintenance, now: Instant): Maintenance & { lasting: PlannedWindow[] } {
  const current = planned.flatMap((window) => endingAfter(window, now) ?? []);
  const due = current.filter(({ since }) => since <= now).sort((a, b) => a.since - b.since);
  return {
    open: [...open.filter(({ until }) => until > now), ...due.filter(({ forMs }) => forMs !== undefined).map(opened)],
    planned: current.flatMap((window) => (window.since > now ? window : (following(window) ?? []))),
    lasting: due.filter(({ forMs }) => forMs === undefined),
  };
}

function opened({
  since,
  forMs = Infinity,
  made,
  quantity,
  unavailable,
}: PlannedWindow): TimedChange & { since: Instant } {
  return { since, until: since + forMs, made, quantity, unavailable };
}

export function endingAfter(window: PlannedWindow, at: Instant): PlannedWindow | undefined {
  const { since, forMs = Infinity } = window;
  return since + forMs > at ? window : following(window, at - forMs);
}

/** Weeks are counted on the wall clock, so a change of the clocks does not move the start. */
export function following(window: PlannedWindow, after = window.since): PlannedWindow | undefined {
  if (!window.weekly) return undefined;
  const { timezone, wall } = window.weekly;
  for (let week = Math.max(1, Math.floor((after - wall) / WEEK_MS)); ; week++) {
    const since = instantOfWall(timezone, wall + week * WEEK_MS);
    if (since > after) return { ...window, since };
  }
}
