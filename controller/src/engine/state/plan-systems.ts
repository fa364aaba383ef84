import { fold } from '@estafet/shared/names';
import type { Plan } from './plan.ts';

const systemsByPlan = new WeakMap<Plan, string[]>();

/** Every system that its workloads, triggers and rules name. */
export function systemsNamedBy(plan: Plan): string[] {
  const known = systemsByPlan.get(plan);
  if (known) return known;
  const { workloads, rules } = plan.table;
  const others = [
    ...[...plan.listening.values()].map(([edge]) => edge?.trigger),
    ...rules.flatMap((rule) => [rule.on, ...rule.do]),
  ];
  const names = [
    ...workloads.flatMap(({ systems }) => systems),
    ...others.flatMap((each) => (each && 'system' in each && each.system) || []),
  ];
  const systems = [...new Map([...new Set(names)].map((name) => [fold(name), name])).values()];
  systemsByPlan.set(plan, systems);
  return systems;
}
