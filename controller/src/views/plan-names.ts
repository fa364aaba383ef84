// What a table names of the things that all tables share.
import { fold } from '@estafet/shared/names';
import type { Plan } from '../engine/state/plan.ts';
import { systemsNamedBy } from '../engine/state/plan-systems.ts';

/** Folded, and each once. */
export type PlanNames = Record<'systems' | 'resources' | 'conditions' | 'calendars', string[]>;

const namesByPlan = new WeakMap<Plan, PlanNames>();

export function namesIn(plan: Plan): PlanNames {
  const known = namesByPlan.get(plan);
  if (known) return known;
  const { workloads, rules, resources, calendar } = plan.table;
  const folded = (...lists: string[][]): string[] => [...new Set(lists.flat().map(fold))];
  const events = [...[...plan.listening.values()].map(([edge]) => edge?.trigger), ...rules.map(({ on }) => on)];
  const alternates = workloads.flatMap(({ recover = [] }) => recover.flatMap(({ system }) => system ?? []));
  const needed = workloads.flatMap(({ needs = [] }) => needs.map(({ resource }) => resource));
  const awaited = events.flatMap((event) => (event?.kind === 'condition' ? event.name : []));
  const names = {
    systems: folded(systemsNamedBy(plan), alternates),
    resources: folded(Object.keys(resources), needed),
    conditions: folded([...plan.sets], awaited),
    calendars: typeof calendar === 'string' ? [fold(calendar)] : [],
  };
  namesByPlan.set(plan, names);
  return names;
}
