// A maintenance window that the clock has passed is remembered, as that clock may have been wrong. Only such windows come
// back when the clock is set back: one that a person has cancelled, left out or ended early does not.
import { ENGINE_LIMITS } from '@estafet/shared/limits';
import type { Instant } from '@estafet/shared/time/types';
import { endingAfter, maintenanceOf } from './maintenance.ts';
import { withMaintenance } from './resource-changes.ts';
import type { LapsedWindow, Maintenance, PlannedWindow, TimedChange } from './maintenance-records.ts';
import type { Resource, System } from './state.ts';

/** Those that are remembered once the windows have been brought up to this time. */
export function lapsedBy({ record }: System | Resource, now: Instant): LapsedWindow[] {
  const { open, planned } = maintenanceOf(record);
  const passed = [
    ...open.flatMap((change) => (change.until <= now ? asPlanned(change, planned) : [])),
    ...planned.filter(({ since, forMs = 0 }) => since + forMs <= now),
  ];
  return [...(record.lapsed ?? []), ...passed.map((window) => ({ window, at: now }))].slice(
    -ENGINE_LIMITS.timedChanges,
  );
}

function asPlanned(change: TimedChange, planned: PlannedWindow[]): PlannedWindow[] {
  const { since, until, made, quantity, unavailable } = change;
  if (since === undefined || !made) return [];
  const weekly = planned.find((window) => window.made.id === made.id)?.weekly;
  return [{ since, forMs: until - since, weekly, made, quantity, unavailable }];
}

/**
 * A window that was given a time keeps that time. One that was opened with `--for` alone, at a time that is now still to
 * come, is moved by `shiftMs`, so that it keeps its length. Without that, it keeps its time too.
 */
export function setWindowsBack(place: System | Resource, to: Instant, shiftMs?: number): void {
  const { open, planned } = maintenanceOf(place.record);
  const { lapsed = [] } = place.record;
  if (open.length + planned.length + lapsed.length === 0) return;
  const kept: TimedChange[] = [];
  const again = lapsed.flatMap(({ window, at }) => (at > to && isAhead(window, to) ? window : []));
  for (const change of open) {
    const { since = to, until, made } = change;
    if (since <= to) kept.push(change);
    else if (made?.isPlanned || shiftMs === undefined) again.push(...asPlanned(change, planned));
    else kept.push({ ...change, since: since - shiftMs, until: until - shiftMs });
  }
  const coming = again.flatMap((window) => endingAfter(window, to) ?? []);
  const rewound = planned.map((window) => {
    const isSame = ({ made }: TimedChange | PlannedWindow): boolean => made?.id === window.made.id;
    const starts = kept.some(isSame) ? [] : coming.filter(isSame).map(({ since }) => since);
    return { ...window, since: Math.min(window.since, ...starts) };
  });
  const remembered = lapsed.filter(({ at }) => at <= to);
  store(place, { open: kept, planned: [...coming.filter(({ weekly }) => !weekly), ...rewound] });
  place.record.lapsed = remembered.length > 0 ? remembered : undefined;
}

/** One with no end has left a plain drain or change behind, and one that was made under the wrong clock has had its length. */
function isAhead({ since, forMs, made }: PlannedWindow, to: Instant): boolean {
  if (forMs === undefined) return since > to;
  return made.isPlanned === true || since <= to;
}

function store(place: System | Resource, maintenance: Maintenance): void {
  const { open, planned } = maintenance;
  if ('runs' in place) place.record.maintenance = open.length + planned.length > 0 ? maintenance : undefined;
  else place.record = withMaintenance(place.record, maintenance);
}
