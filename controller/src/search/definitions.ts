// The definitions of a table that are still to run: the loaded one first, and then each that departs from it.
import { fold } from '@estafet/shared/names';
import { basePlanOf, isEdit } from '../engine/state/changes.ts';
import { comingVersions, planNumbered, planOn } from '../engine/state/dated-versions.ts';
import { ensure, isLoaded } from '../engine/state/lookup.ts';
import type { Plan } from '../engine/state/plan.ts';
import type { Cycle, Table } from '../engine/state/state.ts';
import type { Workload } from '../table/definition.ts';
import { type Edit, withEdits } from '../table/edits.ts';
import { isOpen } from './cycles.ts';

export interface Definition {
  /** A version of the table. */
  plan: Plan;
  /** If present, it stands for these workloads alone, which have been altered or added. */
  changed?: Workload[];
  /** Where it holds. Absent for the loaded version. */
  only?: string;
  cycle?: string;
}

export function definitionsOf(table: Table): Definition[] {
  const open = [...table.cycles].filter(isOpen);
  const versions = versionsOf(table);
  return [...versions, ...olderVersions(open, versions), ...open.flatMap(changesOf), ...changesOfDates(table, open)];
}

function versionsOf(table: Table): Definition[] {
  const coming = comingVersions(table.record).flatMap(({ version, from }) => {
    const plan = planNumbered(table, version);
    return plan ? { plan, only: `in version ${version}, from ${from}` } : [];
  });
  return table.plan ? [{ plan: table.plan }, ...coming] : [];
}

function olderVersions(open: Cycle[], known: Definition[]): Definition[] {
  const byVersion = new Map<number, Cycle[]>();
  for (const cycle of open) ensure(byVersion, cycle.plan.version, () => []).push(cycle);
  for (const { plan } of known) byVersion.delete(plan.version);
  return [...byVersion.values()].flatMap((cycles) => {
    const others = cycles.length > 1 ? ` and ${cycles.length - 1} more` : '';
    return cycles.slice(-1).map(({ plan, head: { id } }) => ({
      plan: basePlanOf(plan),
      cycle: id,
      only: `in version ${plan.version}, in cycle ${id}${others}`,
    }));
  });
}

function changesOf({ plan, head: { id, changes = [] } }: Cycle): Definition[] {
  return changes.length === 0 ? [] : [{ ...edited(basePlanOf(plan), changes), cycle: id, only: `in cycle ${id}` }];
}

/** An open cycle of the date has them already. */
function changesOfDates(table: Table, open: Cycle[]): Definition[] {
  if (!isLoaded(table)) return [];
  return Object.entries(table.record.dateChanges ?? {})
    .filter(([date]) => !open.some(({ head }) => head.date === date))
    .map(([date, changes]) => ({ ...edited(planOn(table, date), changes.filter(isEdit)), only: `on ${date}` }));
}

/** It costs what the edits name, whatever the size of the table. */
function edited(plan: Plan, edits: Edit[]): Definition {
  const names = [...new Set(edits.map(({ workload }) => fold(workload)))];
  const workloads = names.flatMap((name) => plan.table.workloads[plan.indexOf(name)] ?? []);
  return { plan, changed: withEdits({ ...plan.table, workloads }, edits).workloads };
}
