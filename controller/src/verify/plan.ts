// Which of a table's workloads run on a date, in an order in which they could, and what is sure to precede each.
import { fold } from '@estafet/shared/names';
import { admits } from '../time/selection.ts';
import type { Calendar, IsoDate } from '@estafet/shared/time/types';
import { ensure } from '../engine/state/lookup.ts';
import { isInside } from '../engine/state/plan.ts';
import type { TableDefinition, Trigger, Workload } from '../table/definition.ts';
import { countdown, foldGroup, neededOf } from '../table/quorum.ts';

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

  // The cycle is played out: a workload joins the plan once enough triggers of each of its groups can be met.
  const unmet = new Map(admitted.map((workload) => [workload, workload.after.length]));
  const order = new Set<Workload>();
  const waiters = new Map<string, (() => void)[]>();
  for (const workload of admitted) {
    if (workload.after.length === 0) order.add(workload);
    workload.after.forEach((triggers, group) => {
      const meetsGroup = countdown(workload.quorums?.[group]);
      triggers.forEach((trigger, member) => {
        const meet = (): void => {
          if (meetsGroup(member)) unmet.set(workload, (unmet.get(workload) ?? 0) - 1);
          if (unmet.get(workload) === 0) order.add(workload);
        };
        if (isFree(trigger) || !isInside(trigger)) meet();
        else ensure(waiters, fold(trigger.job), () => []).push(meet);
      });
    });
  }
  for (const { name } of order) for (const meet of waiters.get(fold(name)) ?? []) meet();

  const running = new Set([...order].map(({ name }) => fold(name)));
  const planned = new Map<string, Planned>();
  const wayOf = (trigger: Trigger): Way => {
    if (isFree(trigger) || !isInside(trigger)) return [];
    // One that is later in the plan promises nothing.
    return running.has(fold(trigger.job)) ? [planned.get(fold(trigger.job)) ?? []].flat() : undefined;
  };
  for (const workload of order) {
    const after = workload.after.flatMap(
      (triggers, group) => foldGroup(workload.quorums?.[group], triggers.map(wayOf), sureOf) ?? [],
    );
    planned.set(fold(workload.name), { workload, after: [...new Set(after)] });
  }
  return { due: [...planned.values()], skipped: admitted.filter((workload) => !order.has(workload)) };
}

/** What must have come first for a trigger or a quorum to be met. Undefined if it cannot be. */
type Way = Planned[] | undefined;

/** What comes first whichever of these make up a quorum. */
function sureOf(parts: Way[], atLeast: number | undefined): Way {
  const ways = parts.filter((way) => way !== undefined);
  const needed = neededOf(atLeast, parts.length);
  if (ways.length <= needed) return ways.length < needed ? undefined : ways.flat();
  const [first = [], ...others] = ways;
  const lineages = others.map((other) => walkBack(other, () => false).passed);
  return walkBack(first, (each) => lineages.every((lineage) => lineage.has(each))).found;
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
