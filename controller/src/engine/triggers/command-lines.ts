// A table's console lines, each with the cycle that it belongs to.
import { sameName } from '@estafet/shared/names';
import { fillDates } from '@estafet/shared/time/templates';
import { newestOfDate } from '../state/lookup.ts';
import type { CommandLine } from '../state/site-records.ts';
import type { Cycle } from '../state/state.ts';
import type { Notice } from '../state/notices.ts';

export function lineOfCycle({ head, almanac }: Cycle, written: string): CommandLine {
  const { table, version, date, id } = head;
  const line = fillDates(written, date, almanac.calendar);
  return { kind: 'command', line, table, version, defaults: { date, cycles: [{ table, id }] } };
}

/** It acts on the cycle in which its event happened, and on its own table's cycle of that date. */
export function lineOfRule({ table, rule, date: given, cycle }: Notice, line: string): CommandLine {
  const { name, version } = table.record;
  const date = cycle?.date ?? given;
  // A time of day belongs to no cycle: at 06:00 the one meant is mostly last night's.
  if (date === undefined || rule.on.kind === 'time') return { kind: 'command', line, table: name, version };
  const own = cycle && sameName(cycle.table, name) ? undefined : newestOfDate(table, date);
  const cycles = [
    ...(cycle ? [{ table: cycle.table, id: cycle.id }] : []),
    ...(own ? [{ table: name, id: own.id }] : []),
  ];
  return { kind: 'command', line, table: name, version, defaults: { date, cycles } };
}
