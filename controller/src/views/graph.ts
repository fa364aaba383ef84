// The part of a cycle's graph that is nearest to one workload, so that a table of any size can be drawn.
import type { Instant } from '@estafet/shared/time/types';
import { requireWork } from '../engine/commands/address.ts';
import { workAt } from '../engine/state/lookup.ts';
import { isInside, type Plan } from '../engine/state/plan.ts';
import type { Cycle, State, Work } from '../engine/state/state.ts';
import { isSettled } from '../engine/state/verdicts.ts';
import type { Graph } from '../contract/shapes/cycles.ts';
import { cycleView, viewpointOf } from './cycle.ts';
import { familiesIn, familyViews, foldedWith, type Folding } from './families.ts';
import { triggersOf } from './graph-triggers.ts';
import { workloadView } from './workload.ts';

function predecessorsOf(plan: Plan, index: number): number[] {
  const triggers = plan.table.workloads[index]?.after.flat().filter(isInside) ?? [];
  return [...new Set(triggers.map(({ job }) => plan.indexOf(job)))];
}

function successorsOf(plan: Plan, index: number): number[] {
  return [...new Set(plan.edgesFrom(index).map(({ target }) => target))];
}

/** Trouble, else what runs, else what is next. */
function mostTelling({ works }: Cycle): Work | undefined {
  const unsettled = works.filter(({ record }) => !isSettled(record));
  const hasStopped = ({ record }: Work): boolean => record.status !== 'waiting' && record.status !== 'running';
  return (
    unsettled.find(hasStopped) ??
    unsettled.find(({ record }) => record.status === 'running') ??
    unsettled[0] ??
    works[0]
  );
}

/** A folded family is one node, for which its first workload stands. */
class Nodes {
  readonly #plan: Plan;
  readonly #folding: Folding;

  constructor(plan: Plan, folding: Folding) {
    this.#plan = plan;
    this.#folding = folding;
  }

  of(index: number): number {
    return this.membersOf(index)[0] ?? index;
  }

  membersOf(index: number): number[] {
    return foldedWith(this.#plan, index, this.#folding) ?? [index];
  }

  beside(node: number, side: (plan: Plan, index: number) => number[]): number[] {
    const near = new Set<number>();
    for (const member of this.membersOf(node)) for (const index of side(this.#plan, member)) near.add(this.of(index));
    near.delete(node);
    return [...near];
  }
}

/** `focus` may name a family. If it names one of a family's workloads, that family is the one to be unfolded. */
export function graphOf(
  state: State,
  cycle: Cycle,
  now: Instant,
  { focus, limit, ...asked }: { focus?: string; limit: number } & Folding,
): Graph {
  const { plan, works } = cycle;
  const family = familiesIn(plan).get(focus ?? '');
  const named = focus === undefined || family ? undefined : requireWork(cycle, focus);
  const folding = { ...asked, unfold: named?.workload.family ?? asked.unfold };
  const nodes = new Nodes(plan, folding);
  const all = [...works.keys()].filter((index) => nodes.of(index) === index);
  const isWhole = all.length <= limit;
  const centre = named?.index ?? family?.[0] ?? (isWhole ? undefined : mostTelling(cycle)?.index);
  const seeds = family?.slice(0, Math.ceil(limit / 2)) ?? (centre === undefined ? [] : [centre]);
  const shown = new Set(isWhole ? all : seeds.map((index) => nodes.of(index)));
  for (const node of isWhole ? [] : shown) {
    const room = (): number => limit - shown.size;
    // Half the room at most goes to one side, so that a wide fan-in does not hide the successors.
    for (const near of nodes.beside(node, predecessorsOf).slice(0, Math.ceil(room() / 2))) shown.add(near);
    for (const near of nodes.beside(node, successorsOf).slice(0, room())) shown.add(near);
    if (room() <= 0) break;
  }
  const viewpoint = viewpointOf(state, cycle, now);
  const hidden = (indexes: number[]): number => indexes.filter((index) => !shown.has(index)).length;
  const nameOf = (index: number): string => {
    const { name, family = name } = workAt(cycle, index).workload;
    return foldedWith(plan, index, folding) ? family : name;
  };
  return {
    ...cycleView(state, cycle, now, viewpoint.outlook),
    focus: centre === undefined ? null : nameOf(centre),
    families: familyViews(viewpoint, cycle),
    unfolded: (folding.fold && folding.unfold) || null,
    workloads: [...shown]
      .sort((a, b) => a - b)
      .map((node) => ({
        ...workloadView({ ...viewpoint, triggers: false }, workAt(cycle, node)),
        ...triggersOf(
          state,
          nodes.membersOf(node).map((index) => workAt(cycle, index)),
          nameOf,
        ),
        hiddenPredecessors: hidden(nodes.beside(node, predecessorsOf)),
        hiddenSuccessors: hidden(nodes.beside(node, successorsOf)),
      })),
  };
}
