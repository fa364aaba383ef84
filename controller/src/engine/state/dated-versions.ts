// Which version of a table a business date has. That is the version in force, unless one was loaded from a date.
import type { IsoDate } from '@estafet/shared/time/types';
import { type LoadedTable, required } from './lookup.ts';
import type { Plan } from './plan.ts';
import type { DatedVersion, TableRecord } from './site-records.ts';
import type { Table } from './state.ts';

/** The version with which a cycle of that date opens. */
export function planOn(table: LoadedTable, date: IsoDate): Plan {
  const { dated = [] } = table.record;
  const entry = dated.findLast(({ from = date }) => from <= date) ?? dated[0];
  return entry ? required(planNumbered(table, entry.version), `version ${entry.version}`) : table.plan;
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
export function comingVersions({ dated = [], version }: TableRecord): (DatedVersion & { from: IsoDate })[] {
  return dated
    .slice(dated.findIndex((entry) => entry.version === version) + 1)
    .flatMap(({ from, ...entry }) => (from === undefined ? [] : { ...entry, from }));
}

/** The highest number that has been given out. */
export function lastVersionOf(record: TableRecord | undefined): number {
  return Math.max(record?.version ?? 0, record?.lastVersion ?? 0);
}
