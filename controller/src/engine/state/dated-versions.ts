// Which version of a table a business date has. That is the version in force, unless one was loaded from a date.
import type { IsoDate } from '@estafet/shared/time/types';
import type { Rule } from '../../table/definition.ts';
import { isLoaded, type LoadedTable, required, tableOf } from './lookup.ts';
import type { Plan } from './plan.ts';
import type { DatedVersion, TableRecord } from './site-records.ts';
import type { Cycle, State, Table } from './state.ts';

/** The version with which a cycle of that date opens. */
export function planOn(table: LoadedTable, date: IsoDate): Plan {
  const entry = datedVersionOn(table.record, date) ?? table.record.dated?.[0];
  return entry ? required(planNumbered(table, entry.version), `version ${entry.version}`) : table.plan;
}

export function datedVersionOn({ dated }: TableRecord, date: IsoDate): DatedVersion | undefined {
  return dated?.findLast(({ from = date }) => from <= date);
}

/** What `table apply` would give the cycle. Undefined once its table is deleted. */
export function loadedPlanOf(state: State, { head }: Cycle): Plan | undefined {
  const table = tableOf(state, head.table);
  return isLoaded(table) ? planOn(table, head.date) : undefined;
}

export function rulesInForce({ record, plan }: LoadedTable): Rule[] {
  return record.isEarly ? [] : plan.table.rules;
}

/** Undefined unless some date has that version. */
export function planNumbered({ plan, datedPlans }: Table, version: number): Plan | undefined {
  return plan?.version === version ? plan : datedPlans?.get(version);
}

/** The version in force first. */
export function plansOfTable({ plan, datedPlans }: Table): Plan[] {
  return plan ? [...new Set([plan, ...(datedPlans?.values() ?? [])])] : [];
}

/** Those that are not in force yet, soonest first. */
export function comingVersions({ dated = [], version, isEarly }: TableRecord): (DatedVersion & { from: IsoDate })[] {
  return dated
    .slice(isEarly ? 0 : dated.findIndex((entry) => entry.version === version) + 1)
    .flatMap(({ from, ...entry }) => (from === undefined ? [] : { ...entry, from }));
}

/** Those that were in force, and that earlier dates still have, oldest first. */
export function formerVersions({ dated = [], version, isEarly }: TableRecord): DatedVersion[] {
  return isEarly
    ? []
    : dated.slice(
        0,
        dated.findIndex((entry) => entry.version === version),
      );
}

/** The highest number that has been given out. */
export function lastVersionOf(record: TableRecord | undefined): number {
  return Math.max(record?.version ?? 0, record?.lastVersion ?? 0);
}

/** The one that was in force before this one. */
export function previousVersionOf({ version, previousVersion = version - 1 }: TableRecord): number {
  return previousVersion;
}
