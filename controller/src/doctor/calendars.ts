// Whether the zones and holidays that the loaded tables go by are still right.
import { type Check, passed, warned } from '@estafet/shared/doctor';
import { listNames } from '@estafet/shared/names';
import { calendarDateAt } from '../time/clock.ts';
import type { Calendar, Instant } from '@estafet/shared/time/types';
import { findZoneDifference } from '../time/zone-difference.ts';
import { sourceInUse } from '../time/zone-sources.ts';
import { describeShortfall, isNear } from '../calendar/shortfall.ts';
import type { State } from '../engine/state/state.ts';
import type { TableDefinition } from '../table/definition.ts';

export function checkZones(state: State, now: Instant): Check[] {
  const definitions = definitionsIn(state);
  const { site } = state;
  const zones = new Set([site.timezone, ...definitions.map(({ timezone }) => timezone)]);
  const faults = [...zones].flatMap((zone) => {
    const difference = findZoneDifference(zone, calendarDateAt(zone, now));
    if (difference === undefined) return [];
    const names = definitions.filter(({ timezone }) => timezone === zone).map(({ name }) => name);
    return warned(
      'time zones',
      `${listNames(names.length > 0 ? names : ['The site'])}: ${difference.cause}`,
      difference.remedy,
    );
  });
  if (faults.length > 0) return faults;
  const { owner, release } = sourceInUse(site.timezone);
  return [passed('time zones', `by the rules of ${owner === 'host' ? 'this host' : 'Node'}, ${release}`)];
}

export function checkHolidays(state: State, now: Instant): Check[] {
  const { site, calendars } = state;
  const today = calendarDateAt(site.timezone, now);
  const check = (owner: string, calendar: Calendar | string): Check[] => {
    if (typeof calendar === 'string' || !calendar.shortfall || !isNear(calendar.shortfall, today)) return [];
    const { cause, remedy } = describeShortfall(calendar.shortfall);
    return [warned('holidays', `${owner}: ${cause}`, remedy)];
  };
  return [
    ...[...calendars.values()].flatMap(({ name, calendar }) => check(`Calendar ${name}`, calendar)),
    ...definitionsIn(state).flatMap((table) => check(`Table ${table.name}`, table.calendar)),
  ];
}

function definitionsIn({ tables }: State): TableDefinition[] {
  return [...tables.values()].flatMap(({ plan }) => plan?.table ?? []);
}
