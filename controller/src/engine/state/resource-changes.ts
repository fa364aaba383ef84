// Each change to a resource keeps its own timer. After "unavailable for 2h" and "1 unit for 5s", the quantity comes back
// in five seconds and the resource in two hours. Of two changes to the same setting, the later counts while it lasts.
import type { Instant } from '@estafet/shared/time/types';
import type { ResourceRecord, ResourceSettings, StoredResourceRecord, TimedChange } from './site-records.ts';

export type ResourceChange = Pick<TimedChange, 'quantity' | 'unavailable'>;

export function lastingSettings({ settings, timed }: ResourceRecord): ResourceSettings {
  return timed?.lasting ?? settings;
}

export function timedChanges({ timed }: ResourceRecord): TimedChange[] {
  return timed?.changes ?? [];
}

export function withChange(
  record: ResourceRecord,
  change: ResourceChange,
  now: Instant,
  forMs?: number,
): ResourceRecord {
  const until = now + (forMs ?? Infinity);
  const earlier = timedChanges(record).flatMap((each) => (each.until > until ? each : remainderOf(each, change)));
  const lasting = lastingSettings(record);
  return forMs === undefined
    ? composed(record, overlaid(lasting, change), earlier)
    : composed(record, lasting, [...earlier, { ...change, since: now, until }]);
}

export function withoutLapsed(record: ResourceRecord, now: Instant): ResourceRecord {
  const changes = timedChanges(record).filter(({ until }) => until > now);
  return composed(record, lastingSettings(record), changes);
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
