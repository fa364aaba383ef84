// Which of a table's workloads run on a date, in an order in which they could, and what is sure to precede each.
import { fold } from '@estafet/shared/names';
import { admits } from '../time/selection.ts';
import type { Calendar, IsoDate } from '@estafet/shared/time/types';
import { isInside } from '../engine/state/plan.ts';
import type { TableDefinition, Trigger, Workload } from '../table/definition.ts';

export interface Planned {
  workload: Workload;
  /** Those that it waits for whichever way its groups are met. They are earlier in the plan. */
  after: Planned[];
}

export interface Plan {
  due: Planned[];
  /** Their own `when` admits the date, but they wait for something that does not run on it. */
  skipped: Workload[];
}

export function planFor(table: TableDefinition, calendar: Calendar, date: IsoDate): Plan {
  const admitted = table.workloads.filter(
    ({ when }) => !when || when.judge === 'clock' || admits(when, calendar, date),
  );
  const names = new Set(admitted.map(({ name }) => fold(name)));
  const isFree = (trigger: Trigger): boolean =>
    !isInside(trigger) || (trigger.optional === true && !names.has(fold(trigger.job)));

  // The cycle is played out: a workload joins the plan once each of its groups has a trigger that can be met.
  const unmet = new Map(
    admitted.map((workload) => [workload, new Set(workload.after.filter((group) => !group.some(isFree)))]),
  );
  const waiters = new Map<string, { workload: Workload; group: Trigger[] }[]>();
  for (const [workload, groups] of unmet) {
    for (const group of groups) {
      for (const { job } of group.filter(isInside)) {
        if (!waiters.has(fold(job))) waiters.set(fold(job), []);
        waiters.get(fold(job))?.push({ workload, group });
      }
    }
  }
  const order = new Set(admitted.filter((workload) => unmet.get(workload)?.size === 0));
  for (const { name } of order) {
    for (const { workload, group } of waiters.get(fold(name)) ?? []) {
      const groups = unmet.get(workload);
      if (groups?.delete(group) && groups.size === 0) order.add(workload);
    }
  }

  const running = new Set([...order].map(({ name }) => fold(name)));
  const planned = new Map<string, Planned>();
  for (const workload of order) {
    const after = workload.after.flatMap((group) => {
      const ways = group.filter(isInside).filter(({ job }) => running.has(fold(job)));
      return group.some(isFree) ? [] : sureOf(ways.map(({ job }) => planned.get(fold(job))));
    });
    planned.set(fold(workload.name), { workload, after: [...new Set(after)] });
  }
  return { due: [...planned.values()], skipped: admitted.filter((workload) => !order.has(workload)) };
}

/** What comes first whichever of these meets a group. One that is later in the plan promises nothing. */
function sureOf(ways: (Planned | undefined)[]): Planned[] {
  const [first, ...others] = new Set(ways);
  if (first === undefined || others.includes(undefined)) return [];
  const lineages = others.map((other) => walkBack(other ? [other] : [], () => false).passed);
  return walkBack([first], (each) => lineages.every((lineage) => lineage.has(each))).found;
}

/** Follows `after` from these, as far as the nearest ones that are wanted. */
export function walkBack(
  starts: readonly Planned[],
  isWanted: (planned: Planned) => boolean,
): { found: Planned[]; passed: Set<Planned> } {
  const [found, passed]: [Planned[], Set<Planned>] = [[], new Set(starts)];
  for (const planned of passed) {
    if (isWanted(planned)) found.push(planned);
    else for (const earlier of planned.after) passed.add(earlier);
  }
  return { found, passed };
}
