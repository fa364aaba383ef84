// Finding things in the state by name.
import { fold, sameName } from '@estafet/shared/names';
import type { Almanac, IsoDate } from '@estafet/shared/time/types';
import type { TableDefinition } from '../../table/definition.ts';
import { type CycleHead, isBackfill, type Run } from './cycle-records.ts';
import type { Plan } from './plan.ts';
import type { LedgerEntry } from './site-records.ts';
import type { Cycle, Resource, State, System, Table, Work } from './state.ts';
import { UNUSED } from './use.ts';

export type LoadedTable = Table & { plan: Plan };

/** For what a fact or an index promises to be there. */
export function required<Value>(value: Value | undefined, what: string): Value {
  if (value === undefined) throw new Error(`The state has no ${what}.`);
  return value;
}

export function ensure<Key, Value>(map: Map<Key, Value>, key: Key, make: () => Value): Value {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = make()));
  return value;
}

export function isLoaded(table: Table | undefined): table is LoadedTable {
  return table?.plan !== undefined;
}

export function loadedTables(state: State): LoadedTable[] {
  return [...state.tables.values()].filter(isLoaded);
}

export function tablesUsing(state: State, calendar: string): LoadedTable[] {
  const namesIt = ({ table }: Plan): boolean =>
    typeof table.calendar === 'string' && sameName(table.calendar, calendar);
  return loadedTables(state).filter(({ plan, datedPlans }) => [plan, ...(datedPlans?.values() ?? [])].some(namesIt));
}

export function tableOf(state: State, name: string): Table {
  return required(state.tables.get(fold(name)), `table ${name}`);
}

/** An id begins with the name that its table had then. */
export function tableOfCycle(state: State, id: string): Table | undefined {
  const hasIt = (table?: Table): boolean => table?.record.ledger.findLast((entry) => entry.id === id) !== undefined;
  const named = state.tables.get(id.slice(0, id.indexOf('.')));
  return hasIt(named) ? named : [...state.tables.values()].find(hasIt);
}

export function cycleOf(state: State, id: string): Cycle {
  return required(state.cycles.get(id), `cycle ${id}`);
}

export function findWork(cycle: Cycle, name: string): Work | undefined {
  return cycle.works[cycle.plan.indexOf(name)];
}

export function workAt(cycle: Cycle, index: number): Work {
  return required(cycle.works[index], 'such workload');
}

/** Systems and resources come to be when they are first named. */
export function systemOf(state: State, name: string): System {
  return ensure(state.systems, fold(name), () => ({
    record: { name, seq: 0, slots: 0, connected: false },
    runs: new Map(),
    singleJobs: new Set(),
    slotsUsed: 0,
    remembered: new Set(),
    replays: new Set(),
    fetchers: new Map(),
    dependents: new Set(),
    lanes: new Set(),
  }));
}

export function resourceOf(state: State, name: string): Resource {
  return ensure(state.resources, fold(name), () => ({
    record: { name, settings: {} },
    holders: new Map(),
    use: { passing: UNUSED, lasting: UNUSED },
    lanes: new Set(),
  }));
}

/** Undefined while the table names a calendar that is not loaded. */
export function almanacOf(state: State, { calendar, timezone }: TableDefinition): Almanac | undefined {
  const found = typeof calendar === 'string' ? state.calendars.get(fold(calendar))?.calendar : calendar;
  return found && { calendar: found, timezone };
}

export function newestOfDate(
  table: Table,
  date: IsoDate,
  counts?: (entry: LedgerEntry) => boolean,
): LedgerEntry | undefined {
  return table.record.ledger.findLast((entry) => entry.date === date && (counts?.(entry) ?? true));
}

/** The cycle that is meant where none is named: the newest, but a backfill's only if there is no other. */
export function defaultEntryOf({ record: { ledger } }: Table): LedgerEntry | undefined {
  return ledger.findLast((entry) => !isBackfill(entry)) ?? ledger.at(-1);
}

/** Whether it can be that cycle's `latest` or `previous` one. Only a backfill builds on a backfill, and not on a later date. */
export function canPrecede(entry: LedgerEntry, head: CycleHead): boolean {
  return !isBackfill(entry) || (isBackfill(head) && entry.date <= head.date);
}

export function lastRun(work: Work): Run {
  return required(work.record.runs.at(-1), 'such run');
}

/** Made of names alone, so that a controller restored from a backup gives a run the id that its agent remembers. */
export function orderIdOf(state: State, work: Work, name = work.record.name): string {
  return `${state.site.id}/${work.cycle.head.id}/${fold(name)}`;
}

export function runIdOf(state: State, work: Work, number = work.record.runs.length): string {
  return `${orderIdOf(state, work)}/${number}`;
}

export function ruleKey(table: string, rule: string): string {
  return fold(`${table}/${rule}`);
}

export function conditionKey(name: string, date: IsoDate): string {
  return `${date} ${fold(name)}`;
}

/** How a fact names a workload. */
export function about(work: Work): { cycle: string; workload: string } {
  return { cycle: work.cycle.head.id, workload: work.record.name };
}
