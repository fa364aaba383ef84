// The longest time that each system and resource is free between its weekly maintenance windows.
import type { Instant } from '@estafet/shared/time/types';
import type { WeeklyGaps } from '../../table/checks/site-tables.ts';
import { maintenanceOf, WEEK_MS, windowsBetween } from './maintenance.ts';
import type { Resource, State, System } from './state.ts';

export function weeklyGapsOf(state: State): WeeklyGaps {
  const gapsOf = (places: Map<string, System | Resource>): Map<string, number> =>
    new Map([...places].map(([key, place]) => [key, longestGapOf(place)] as const).filter(([, ms]) => ms < Infinity));
  return { systems: gapsOf(state.systems), resources: gapsOf(state.resources) };
}

/** Of a resource, only the windows count that leave nothing of it. */
function longestGapOf({ record }: System | Resource): number {
  const starts = maintenanceOf(record).planned.flatMap(({ weekly, since }) => (weekly ? since : []));
  if (starts.length === 0) return Infinity;
  const from: Instant = Math.max(...starts);
  const spans = windowsBetween(record, from, from + 2 * WEEK_MS).filter(
    ({ isWeekly, unavailable, quantity }) => isWeekly && (!('settings' in record) || unavailable || quantity === 0),
  );
  let [longest, freeFrom] = [0, spans[0]?.until ?? Infinity];
  for (const { since, until } of spans)
    [longest, freeFrom] = [Math.max(longest, since - freeFrom), Math.max(freeFrom, until)];
  return spans.length > 0 ? longest : Infinity;
}
