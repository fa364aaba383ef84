// What is planned to stand still: maintenance windows, and starts that make no cycle.
import { plural } from '@estafet/shared/text/plural';
import type { Instant, IsoDate } from '@estafet/shared/time/types';
import type { MaintenanceView, UnmadeStart } from '../contract/shapes/site-plan.ts';
import { overlapOf } from '../engine/flow/starts.ts';
import { cyclesUnderWay, isPending, unendedBackfills } from '../engine/state/backfills.ts';
import { isLoaded } from '../engine/state/lookup.ts';
import { hasMaintenance, windowsBetween, type WindowSpan } from '../engine/state/maintenance.ts';
import type { ResourceRecord, SystemRecord } from '../engine/state/site-records.ts';
import type { State, Table } from '../engine/state/state.ts';
import { groupBy } from '../lib/groups.ts';
import { formatInstant } from '../time/clock.ts';
import { timeIn } from '../views/times.ts';

interface Maintained {
  kind: MaintenanceView['kind'];
  record: SystemRecord | ResourceRecord;
}

/** Copies. A window is forgotten once it has ended, so these are taken before anything is played. */
export function maintainedIn({ systems, resources }: State): Maintained[] {
  const all = [
    ...[...systems.values()].map(({ record }): Maintained => ({ kind: 'system', record })),
    ...[...resources.values()].map(({ record }): Maintained => ({ kind: 'resource', record })),
  ];
  return structuredClone(all.filter(({ record }) => hasMaintenance(record)));
}

export function windowViews(places: Maintained[], from: Instant, to: Instant, timezone: string): MaintenanceView[] {
  return places
    .flatMap(({ kind, record }) => windowsBetween(record, from, to).map((span) => ({ kind, name: record.name, span })))
    .sort((a, b) => a.span.since - b.span.since)
    .map(({ kind, name, span }) => ({
      ...{ kind, name, from: formatInstant(span.since, timezone), to: timeIn(timezone, span.until) },
      text: `${name} ${kind === 'system' ? 'is drained' : describeChange(span)}${span.made?.reason ? ` (${span.made.reason})` : ''}`,
    }));
}

function describeChange({ quantity, unavailable }: WindowSpan): string {
  if (unavailable) return 'is unavailable';
  if (quantity === undefined) return 'is available';
  return quantity === null ? 'has its declared quantity' : `has ${plural(quantity, 'unit')}`;
}

/** Those that were skipped or missed, and those that still wait. */
export function unmadeStarts(
  state: State,
  tables: Table[],
  isWanted: (start: { date: IsoDate; plannedAt: Instant }) => boolean,
): UnmadeStart[] {
  const all = tables.flatMap((table) => {
    const { name, misses, waiting } = table.record;
    const queued = waiting.filter(isWanted);
    const cause = state.site.submissionOff ?? (isLoaded(table) ? overlapOf(table) : undefined) ?? 'it cannot open yet';
    const still = queued
      .slice(0, 1)
      .map((start) => ({ ...start, count: queued.length, reason: `it waits, as ${cause}` }));
    return [...misses.filter(isWanted), ...still].map((start) => ({ ...start, table: name }));
  });
  // A table that starts every few minutes would otherwise fill the list.
  return [...groupBy(all, ({ table, date, reason }) => `${table} ${date} ${reason}`).values()]
    .map(([first, ...rest]) => ({ ...first, count: rest.reduce((sum, each) => sum + each.count, first.count) }))
    .sort((a, b) => a.plannedAt - b.plannedAt)
    .map(({ table, date, plannedAt, count, reason }) => ({
      ...{ table, date, count, reason },
      plannedAt: formatInstant(plannedAt, state.site.timezone),
    }));
}

/** The dates that are left of each backfill which has come to a standstill by the end of a simulation. */
export function stoppedBackfills(state: State, tables: Table[]): UnmadeStart[] {
  return tables.flatMap(({ record }) =>
    unendedBackfills(record).flatMap((backfill) => {
      const cycles = cyclesUnderWay(state, backfill);
      const left = backfill.dates.filter(isPending);
      const [next] = left;
      if (!next || cycles.some(({ running }) => running > 0)) return [];
      const cause =
        backfill.obstacle ?? state.site.submissionOff ?? `${cycles[0]?.head.date ?? 'a date'} is not complete`;
      return {
        ...{ table: record.name, date: next.date, count: left.length },
        plannedAt: formatInstant(next.plannedAt ?? backfill.startedAt, state.site.timezone),
        reason: `backfill ${backfill.number} waits, as ${cause}`,
      };
    }),
  );
}
