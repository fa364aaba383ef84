// What a workload waits for and what waits for it: as planned, and where there is a cycle, as it turned out.
import { fold } from '@estafet/shared/names';
import { noSuch } from '../engine/commands/address.ts';
import { findWork, loadedTables } from '../engine/state/lookup.ts';
import { type Edge, isInside, type Plan } from '../engine/state/plan.ts';
import type { Cycle, State } from '../engine/state/state.ts';
import type { Relatives } from '../contract/shapes/cycles.ts';
import { sourceOf } from '../engine/triggers/other-cycles.ts';
import { describeTrigger } from '../table/describe.ts';
import { actualOf, expectedOf } from './triggers.ts';

interface Setting {
  plan: Plan;
  cycle?: Cycle;
}

type Relative = Relatives['relatives'][number];

export function relativesOf(
  state: State,
  setting: Setting,
  name: string,
  side: 'predecessors' | 'successors',
  all = false,
): Relatives {
  const { plan, cycle } = setting;
  const { workloads } = plan.table;
  const first = plan.indexOf(name);
  if (first < 0)
    throw noSuch(
      `workload of ${plan.table.name} named`,
      name,
      workloads.map((each) => each.name),
    );

  const depths = new Map([[first, 1]]);
  const relatives: Relative[] = [];
  const follow = (index: number, depth: number): void =>
    void (all && !depths.has(index) && depths.set(index, depth + 1));
  for (const [index, depth] of depths) {
    if (side === 'predecessors') {
      for (const edge of plan.groupsOf(index).flat()) {
        relatives.push({ ...predecessor(state, setting, edge), depth });
        if (isInside(edge.trigger)) follow(plan.indexOf(edge.trigger.job), depth);
      }
      continue;
    }
    for (const edge of plan.edgesFrom(index)) {
      relatives.push({ ...successor(state, setting, edge), depth });
      follow(edge.target, depth);
    }
    relatives.push(
      ...elsewhere(state, setting, workloads[index]?.name ?? '').map((relative) => ({ ...relative, depth })),
    );
  }
  return { table: plan.table.name, cycle: cycle?.head.id ?? null, workload: workloads[first]?.name ?? name, relatives };
}

function standingOf(
  state: State,
  { cycle }: Setting,
  { target, slot, trigger }: Edge,
): Pick<Relative, 'expected' | 'actual' | 'state'> {
  const work = cycle?.works[target];
  return {
    expected: work ? expectedOf(work, trigger) : describeTrigger(trigger),
    actual: work ? actualOf(state, work, trigger) : null,
    state: cycle?.tally.verdict(slot) ?? null,
  };
}

function predecessor(state: State, setting: Setting, edge: Edge): Omit<Relative, 'depth'> {
  const { trigger, target } = edge;
  const work = setting.cycle?.works[target];
  const source = work && sourceOf(state, work, trigger);
  const named = trigger.kind === 'job' ? trigger : undefined;
  const table = named?.table ?? setting.plan.table.name;
  return {
    table,
    workload: source?.record.name ?? named?.job ?? null,
    status: source?.record.status ?? null,
    ...standingOf(state, setting, edge),
  };
}

function successor(state: State, setting: Setting, edge: Edge): Omit<Relative, 'depth'> {
  const { name: table, workloads } = setting.plan.table;
  const status = setting.cycle?.works[edge.target]?.record.status ?? null;
  return { table, workload: workloads[edge.target]?.name ?? null, status, ...standingOf(state, setting, edge) };
}

/** Successors in other tables, with the cycle of theirs that looks at this one if there is such. */
function elsewhere(state: State, { plan, cycle }: Setting, job: string): Omit<Relative, 'depth'>[] {
  const edgesIn = (other: Plan): Edge[] => other.foreign.get(fold(plan.table.name))?.get(fold(job)) ?? [];
  const source = cycle && findWork(cycle, job);
  const looksHere = (other: Cycle): boolean =>
    edgesIn(other.plan).some(
      ({ target, trigger }) => other.works[target] && sourceOf(state, other.works[target], trigger) === source,
    );
  return loadedTables(state).flatMap((table) => {
    const watcher = source && [...table.cycles].findLast(looksHere);
    const setting = { plan: watcher?.plan ?? table.plan, cycle: watcher };
    return edgesIn(setting.plan).map((edge) => successor(state, setting, edge));
  });
}
