// Each change to a resource keeps its own timer. After "unavailable for 2h" and "1 unit for 5s", the quantity comes back
// in five seconds and the resource in two hours. Of two changes to the same setting, the later counts while it lasts.
import type { Instant } from '@estafet/shared/time/types';
import type { Maintenance, TimedChange, WindowOrigin } from './maintenance-records.ts';
import type { ResourceRecord, ResourceSettings, StoredResourceRecord } from './site-records.ts';

export type ResourceChange = Pick<TimedChange, 'quantity' | 'unavailable'>;

export function lastingSettings({ settings, timed }: ResourceRecord): ResourceSettings {
  return timed?.lasting ?? settings;
}

export function timedChanges({ timed }: ResourceRecord): TimedChange[] {
  return timed?.changes ?? [];
}

/** With `limit`, the change is one for a limited time. */
export function withChange(
  record: ResourceRecord,
  change: ResourceChange,
  now: Instant,
  limit?: { forMs: number; made: WindowOrigin },
): ResourceRecord {
  const until = now + (limit?.forMs ?? Infinity);
  // A planned window must still be there if the change that lies over it is cancelled.
  const isKept = (each: TimedChange): boolean =>
    each.until > until || (limit !== undefined && each.made?.isPlanned === true);
  const earlier = timedChanges(record).flatMap((each) => (isKept(each) ? each : remainderOf(each, change)));
  const lasting = lastingSettings(record);
  return limit
    ? composed(record, lasting, [...earlier, { ...change, since: now, until, made: limit.made }])
    : composed(record, overlaid(lasting, change), earlier);
}

export function withMaintenance(record: ResourceRecord, { open, planned }: Maintenance): ResourceRecord {
  return { ...composed(record, lastingSettings(record), open), planned: planned.length > 0 ? planned : undefined };
}

export function upgradedResource({ revert, ...record }: StoredResourceRecord): ResourceRecord {
  if (!revert) return record;
  const { quantity = null, unavailable = false } = record.settings;
  const change: TimedChange = {
    since: revert.since,
    until: revert.at,
    ...(quantity !== (revert.settings.quantity ?? null) && { quantity }),
    ...(unavailable !== (revert.settings.unavailable ?? false) && { unavailable }),
  };
  return composed(record, revert.settings, remainderOf(change, {}));
}

/** What still counts of a change, under a later one that outlasts it. */
function remainderOf(earlier: TimedChange, later: ResourceChange): TimedChange[] {
  const quantity = later.quantity === undefined ? earlier.quantity : undefined;
  const unavailable = later.unavailable === undefined ? earlier.unavailable : undefined;
  return quantity === undefined && unavailable === undefined ? [] : [{ ...earlier, quantity, unavailable }];
}

function overlaid(settings: ResourceSettings, change: ResourceChange): ResourceSettings {
  const { quantity = settings.quantity, unavailable = settings.unavailable } = change;
  return { quantity: quantity ?? undefined, unavailable: unavailable || undefined };
}

function composed(record: ResourceRecord, lasting: ResourceSettings, changes: TimedChange[]): ResourceRecord {
  const timed = changes.length > 0 ? { lasting, changes } : undefined;
  return { ...record, settings: changes.reduce(overlaid, lasting), timed };
}
