// Which tables wait for which, in any cycle, version or coming date. It says whom a change in one table may concern.
import { fold } from '@estafet/shared/names';
import type { Trigger } from '../../table/definition.ts';
import type { DateChange } from '../state/changes.ts';
import { plansOfTable } from '../state/dated-versions.ts';
import { ensure } from '../state/lookup.ts';
import type { State, Table } from '../state/state.ts';

/** Brings `state.followers` up to date for one table. It returns the tables that this one no longer waits for. */
export function indexLinks(state: State, table: Table): Table[] {
  const [before, names] = [table.followed ?? [], namesAwaitedBy(table)];
  for (const name of before) {
    const followers = state.followers.get(name);
    if (followers?.delete(table) && followers.size === 0) state.followers.delete(name);
  }
  for (const name of names) ensure(state.followers, name, () => new Set()).add(table);
  table.followed = [...names];
  return before.flatMap((name) => (names.has(name) ? [] : (state.tables.get(name) ?? [])));
}

function namesAwaitedBy(table: Table): Set<string> {
  const names = new Set<string>();
  for (const { foreign } of [...plansOfTable(table), ...[...table.cycles].map(({ plan }) => plan)])
    for (const [name, jobs] of foreign) if (jobs.size > 0) names.add(name);
  for (const trigger of dateChangesOf(table).flatMap(triggersAddedBy))
    if (trigger.kind === 'job' && trigger.table !== undefined) names.add(fold(trigger.table));
  return names;
}

function dateChangesOf({ record }: Table): DateChange[] {
  return Object.values(record.dateChanges ?? {}).flat();
}

function triggersAddedBy(change: DateChange): Trigger[] {
  if (change.key === 'add') return change.definition.after.flat();
  return change.key === 'after' ? [change.trigger] : [];
}

/** In a cycle that has not started. */
export function mayHaveDeadlines(table: Table): boolean {
  return (
    plansOfTable(table).some((plan) => plan.hasDeadlines) ||
    dateChangesOf(table).some(({ key }) => key === 'deadline' || key === 'add')
  );
}

export function isFollowed(state: State, { record }: Table): boolean {
  return state.followers.has(fold(record.name));
}

/** The tables that wait for any of these, directly or through others. */
export function tablesAfter(state: State, tables: Table[]): Set<Table> {
  return reachedFrom(tables, ({ record }) => state.followers.get(fold(record.name)) ?? []);
}

/** The tables that any of these waits for, directly or through others. */
export function tablesBefore(state: State, tables: Table[]): Set<Table> {
  return reachedFrom(tables, ({ followed = [] }) => followed.flatMap((name) => state.tables.get(name) ?? []));
}

function reachedFrom(tables: Table[], next: (table: Table) => Iterable<Table>): Set<Table> {
  const reached = new Set(tables.flatMap((table) => [...next(table)]));
  for (const table of reached) for (const other of next(table)) reached.add(other);
  return reached;
}
