// A load is checked against the versions that other tables have on its first date. This holds it against those that
// they get later. What it finds is only a warning, as there is still time to mend either table.
import type { Finding } from '@estafet/shared/findings';
import { fold, sameName } from '@estafet/shared/names';
import type { IsoDate } from '@estafet/shared/time/types';
import { comingVersions, planOn } from '../engine/state/dated-versions.ts';
import { loadedTables } from '../engine/state/lookup.ts';
import type { Plan } from '../engine/state/plan.ts';
import type { State } from '../engine/state/state.ts';
import type { Call } from './call.ts';
import { type Reading, study } from './studies.ts';

/** `plans` are those of the reading's sources, and `known` is what has been found in them. */
export async function laterFindings(call: Call, reading: Reading, plans: Plan[], known: Finding[]): Promise<Finding[]> {
  const { state } = call;
  const keyOf = ({ file, line, column, message }: Finding): string => JSON.stringify([file, line, column, message]);
  const told = new Set(known.map(keyOf));
  const later: Finding[] = [];
  for (const [from, versions] of versionsMet(state, plans, reading.from)) {
    // One that has given way to a later version of its own is not there to be checked.
    const sources = reading.sources.filter((_, index) => lastsTo(state, plans[index], reading.from, from));
    for (const finding of (await study(call, { ...reading, sources, from }, state)).findings) {
      if (finding.severity === 'info' || told.has(keyOf(finding))) continue;
      told.add(keyOf(finding));
      const message = `From ${from} on, with ${versions.join(' and ')}: ${finding.message}`;
      later.push({ ...finding, severity: 'warning', message });
    }
  }
  return later;
}

/** By date, soonest first: the coming versions that wait for one of these tables, or that one of them waits for. */
function versionsMet(state: State, plans: Plan[], first: IsoDate = ''): [IsoDate, string[]][] {
  const byDate = new Map<IsoDate, string[]>();
  const isAwaited = (plan: Plan, by: Plan): boolean => by.foreign.has(fold(plan.table.name));
  for (const table of loadedTables(state)) {
    for (const { from, version } of comingVersions(table.record).filter((each) => each.from > first)) {
      const other = planOn(table, from);
      const isMet = (plan: Plan): boolean =>
        !sameName(plan.table.name, table.record.name) &&
        lastsTo(state, plan, first, from) &&
        (isAwaited(plan, other) || isAwaited(other, plan));
      if (plans.some(isMet))
        byDate.set(from, [...(byDate.get(from) ?? []), `version ${version} of ${table.record.name}`]);
    }
  }
  return [...byDate].sort(([a], [b]) => a.localeCompare(b));
}

function lastsTo(state: State, plan: Plan | undefined, first: IsoDate = '', date: IsoDate): boolean {
  const record = plan && state.tables.get(fold(plan.table.name))?.record;
  return !record || !comingVersions(record).some(({ from }) => from > first && from <= date);
}
