// What has been changed in cycles and for coming dates: by whom, when and why, and what the table itself says.
import { quoted } from '@estafet/shared/documents/faults';
import { fold } from '@estafet/shared/names';
import { formatTimeOfDay } from '@estafet/shared/time/durations';
import type { Instant, IsoDate } from '@estafet/shared/time/types';
import type { ChangedDate, ChangeEntry, WorkloadChange } from '../contract/shapes/changes.ts';
import { describeChange, describeDeadline } from '../engine/messages/changes.ts';
import { basePlanOf, changesOn, type DateChange, isOn } from '../engine/state/changes.ts';
import { futileChangesOn, isOver } from '../engine/state/coming-dates.ts';
import { planOn } from '../engine/state/dated-versions.ts';
import { ensure, type LoadedTable, loadedTables } from '../engine/state/lookup.ts';
import type { Plan } from '../engine/state/plan.ts';
import type { Cycle, State, Work } from '../engine/state/state.ts';
import { describeValue, type TableDefinition, type Workload } from '../table/definition.ts';
import { describeAfter } from '../table/describe.ts';
import { formatInstant } from '../time/clock.ts';

/** A cycle's list is replaced whenever it changes, and a report asks once for each workload. */
const indexes = new WeakMap<DateChange[], Map<string, DateChange[]>>();

export function editsOf({ cycle: { head }, record }: Work): DateChange[] {
  if (!head.changes?.length) return [];
  const index = indexes.get(head.changes) ?? new Map<string, DateChange[]>();
  if (index.size === 0) for (const change of head.changes) ensure(index, fold(change.workload), () => []).push(change);
  indexes.set(head.changes, index);
  return index.get(fold(record.name)) ?? [];
}

/** With the flag that it has from its date, for as long as that stands. */
export function changeViewsOf(work: Work): WorkloadChange[] {
  const { flag, name: workload } = work.record;
  const own = editsOf(work);
  const all: DateChange[] = flag?.forDate ? [...own, { workload, key: 'flag', flag, ...flag.forDate }] : own;
  return all.map((change) => changeView(basePlanOf(work.cycle.plan), own, change));
}

function changeView(plan: Plan, all: DateChange[], change: DateChange): WorkloadChange {
  const { table } = plan;
  const addition = all.find((each) => each.key === 'add' && isOn(change.workload)(each));
  const original = addition?.key === 'add' ? addition.definition : table.workloads[plan.indexOf(change.workload)];
  return {
    key: change.key,
    text: describeChange(change),
    was: (original && originalValue(table, original, change)) ?? null,
    changedBy: change.by,
    at: formatInstant(change.at, table.timezone),
    reason: change.reason ?? null,
  };
}

function originalValue(table: TableDefinition, workload: Workload, change: DateChange): string | undefined {
  switch (change.key) {
    case 'system':
      return workload.systems.join(', ');
    case 'priority':
      return String(workload.priority);
    case 'deadline':
      return workload.deadline ? describeDeadline(workload.deadline) : 'none';
    case 'from':
    case 'to': {
      const time = workload.when?.time?.[change.key];
      return time === undefined ? 'any time' : formatTimeOfDay(time);
    }
    case 'after':
    case 'not-after':
      return describeAfter(workload) || 'no trigger';
    case 'set':
      return originalVariable(table, workload, change.name);
    case 'flag':
      return workload.flag;
    case 'add':
      return undefined;
  }
}

function originalVariable(table: TableDefinition, workload: Workload, name: string): string {
  const read = workload.reads?.find(({ variable }) => variable === name);
  if (read) return `the value ${read.job}.${read.name}`;
  const steps = workload.body.kind === 'steps' ? workload.body.steps : [];
  const value = [workload, ...steps, table].find(({ env = {} }) => Object.hasOwn(env, name))?.env?.[name];
  if (value === undefined) return 'not set';
  return typeof value === 'string' ? quoted(value) : describeValue(value);
}

export function entriesOfCycle({ head: { table, date, id }, works }: Cycle): ChangeEntry[] {
  return works.flatMap((work) =>
    changeViewsOf(work).map((view) => ({ table, date, cycle: id, workload: work.record.name, problem: null, ...view })),
  );
}

function comingDatesOf(state: State, table: LoadedTable, now: Instant): IsoDate[] {
  return Object.keys(table.record.dateChanges ?? {})
    .filter((date) => !isOver(state, table, date, now))
    .sort();
}

export function entriesOfComingDates(
  state: State,
  table: LoadedTable,
  now: Instant,
  isWanted: (date: IsoDate) => boolean,
): ChangeEntry[] {
  return comingDatesOf(state, table, now)
    .filter(isWanted)
    .flatMap((date) => {
      const changes = changesOn(table.record, date);
      const causes = new Map(futileChangesOn(state, table, date, now).map(({ change, cause }) => [change, cause]));
      return changes.map((change) => ({
        ...{ table: table.record.name, date, cycle: null, workload: change.workload },
        problem: causes.get(change) ?? null,
        ...changeView(planOn(table, date), changes, change),
      }));
    });
}

/** For `status`, which is asked often and so checks nothing. */
export function changedDatesOf(state: State, now: Instant): ChangedDate[] {
  return loadedTables(state).flatMap((table) =>
    comingDatesOf(state, table, now).map((date) => ({
      table: table.record.name,
      date,
      workloads: [...new Set(changesOn(table.record, date).map(({ workload }) => workload))],
    })),
  );
}
