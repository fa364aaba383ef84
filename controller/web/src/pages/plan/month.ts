// The tables' forecasts for one month, by date.
import { timeOnDate } from '../../../../src/contract/display.ts';
import type { OutputOf } from '../../lib/types.ts';

type Forecast = OutputOf<'forecast'>;

/** What one table does on one date. */
export interface Entry {
  table: string;
  timezone: string;
  /** In the table's zone. */
  times: string[];
  /** Those that are skipped or suspended. */
  omitted: string[];
  /** Somebody has added or moved a start. */
  isChanged: boolean;
  /** Another version of the table counts from this date on. */
  isNewVersion: boolean;
  /** The workloads that somebody has altered, added or flagged for this date. */
  changed: string[];
  /** Infinity if it has no planned start. */
  firstAt: number;
  workloads: string[];
  /** Those of them that set this date apart, as a month-end job does. */
  occasional: string[];
  /** The table starts on other dates of the month, but not on this one. */
  isPassedOver: boolean;
  notes: string[];
}

/** Each date's entries are in the order of their starts. */
export function entriesByDate(forecasts: Forecast[]): Map<string, Entry[]> {
  const byDate = new Map<string, Entry[]>();
  for (const { table, timezone, days, notes } of forecasts) {
    // A workload that comes or goes with a version is not occasional for that.
    const firstDates = notes.flatMap(({ kind, date }) => (kind === 'version' ? date : []));
    const versionOn = (date: string): number => firstDates.filter((first) => first <= date).length;
    const occasionals = ['', ...firstDates].map((_, index) =>
      occasionalIn(days.filter(({ date }) => versionOn(date) === index)),
    );
    const hasStarts = days.some(({ starts }) => starts.length > 0);
    for (const { date, starts, omitted = [], workloads } of days) {
      const own = notes.filter((note) => note.date === date);
      const changed = new Set(own.flatMap((note) => (note.kind === 'changed' ? note.workloads : [])));
      const entries = byDate.get(date) ?? [];
      byDate.set(date, entries);
      entries.push({
        ...{ table, timezone, workloads },
        times: starts.map((start) => timeOnDate(date, start)),
        omitted: omitted.map((start) => timeOnDate(date, start)),
        isChanged: own.some(({ kind }) => kind === 'start-added' || kind === 'start-moved'),
        isNewVersion: own.some(({ kind }) => kind === 'version'),
        changed: [...changed],
        firstAt: starts[0] === undefined ? Infinity : Date.parse(starts[0]),
        occasional: workloads.filter((name) => occasionals[versionOn(date)]?.has(name) && !changed.has(name)),
        isPassedOver: hasStarts && starts.length === 0,
        notes: own.map(({ kind, workloads, text }) => (kind === 'changed' ? `${workloads.join()} ${text}` : text)),
      });
    }
  }
  for (const entries of byDate.values()) entries.sort((a, b) => a.firstAt - b.firstAt || 0);
  return byDate;
}

/** Due on no more than half of the dates, and not simply in every cycle of a table that seldom starts. */
function occasionalIn(days: Forecast['days']): Set<string> {
  const cycleDays = days.filter(({ starts }) => starts.length > 0);
  const inCycles = dueCounts(cycleDays);
  const names = [...dueCounts(days)].flatMap(([name, count]) =>
    count <= days.length / 2 && inCycles.get(name) !== cycleDays.length ? name : [],
  );
  return new Set(names);
}

function dueCounts(days: Forecast['days']): Map<string, number> {
  const counts = new Map<string, number>();
  for (const { workloads } of days) for (const name of workloads) counts.set(name, (counts.get(name) ?? 0) + 1);
  return counts;
}
