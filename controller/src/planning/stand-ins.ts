// What takes the place of the tables and the earlier cycles that a simulation does not play.
import { fold, LOCAL_SYSTEM } from '@estafet/shared/names';
import { DEFAULT_CALENDAR } from '@estafet/shared/time/calendar';
import type { CycleRecord, WorkloadRecord } from '../engine/state/cycle-records.ts';

import type { State } from '../engine/state/state.ts';
import { ensure, tableOfCycle } from '../engine/state/lookup.ts';
import type { TableDefinition, Workload } from '../table/definition.ts';

import { outsideTriggersOf } from './supposed-events.ts';

/** For each other table that is waited for, one that holds the jobs named, each waiting until an event ends it. */
export function standInsFor(tables: TableDefinition[]): TableDefinition[] {
  const played = new Set(tables.map(({ name }) => fold(name)));
  const others = new Map<string, { like: TableDefinition; name: string; jobs: Map<string, string> }>();
  for (const like of tables) {
    for (const trigger of outsideTriggersOf(like)) {
      if (trigger.kind !== 'job' || trigger.table === undefined || played.has(fold(trigger.table))) continue;
      const { table: name, job } = trigger;
      ensure(others, fold(name), () => ({ like, name, jobs: new Map<string, string>() })).jobs.set(fold(job), job);
    }
  }
  // As a member, it may have whatever step a trigger names.
  const awaited = (name: string): Workload => ({
    ...markerNamed(name),
    ...{ systems: [LOCAL_SYSTEM], body: { kind: 'member', member: name } },
    after: [[{ kind: 'condition', name: '(never)' }]],
  });
  return [...others.values()].map(({ like, name, jobs }) => standIn(like, name, [...jobs.values()].map(awaited)));
}

/** For each other table that `recover` runs first, one that completes at once. */
export function recoveryStandInsFor(tables: TableDefinition[]): TableDefinition[] {
  const standIns = new Map<string, TableDefinition>();
  for (const like of tables) {
    for (const name of recoveryTablesOf(like)) standIns.set(fold(name), standIn(like, name, [markerNamed(name)]));
  }
  for (const { name } of tables) standIns.delete(fold(name));
  return [...standIns.values()];
}

function recoveryTablesOf({ workloads }: TableDefinition): string[] {
  return workloads.flatMap(({ recover = [] }) => recover.flatMap(({ before }) => before ?? []));
}

function markerNamed(name: string): Workload {
  return { name, systems: [], body: { kind: 'marker' }, ok: 0, after: [], priority: 5 };
}

function standIn({ timezone }: TableDefinition, name: string, workloads: Workload[]): TableDefinition {
  return {
    ...{ name, timezone, calendar: DEFAULT_CALENDAR, schedule: [], overlap: 'allow', catchUp: 'last' },
    ...{ env: {}, rules: [], resources: {}, workloads },
  };
}

/** The record of a complete cycle that is not at hand: every job that a trigger names has ended with cc 0. */
export function supposedRecordOf(state: State, id: string): CycleRecord | undefined {
  const table = tableOfCycle(state, id);
  const entry = table?.record.ledger.findLast((each) => each.id === id);
  if (!table || entry?.status !== 'complete') return undefined;
  const { date, version, status, openedAt, endedAt = openedAt } = entry;
  const key = fold(table.record.name);
  const jobs = [...(state.watchers.get(key) ?? [])].flatMap(({ plan }) =>
    [...(plan.foreign.get(key)?.values() ?? [])].flatMap(([edge]) => edge?.trigger.job ?? []),
  );
  const declared = { outcome: { cc: 0, abend: null, failed: false }, by: 'the simulation' };
  return {
    ...{ id, date, version, status, openedAt, endedAt, plannedAt: openedAt, table: table.record.name },
    ...{ origin: { kind: 'schedule' }, pipelining: true, alerts: [] },
    workloads: jobs.map((name): WorkloadRecord => ({ name, status: 'ok', since: endedAt, runs: [], declared })),
  };
}
