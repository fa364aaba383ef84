// The part of a cycle's graph that is nearest to one workload, so that a table of any size can be drawn.
import type { Instant } from '@estafet/shared/time/types';
import { requireWork } from '../engine/commands/address.ts';
import { workAt } from '../engine/state/lookup.ts';
import { isInside, type Plan } from '../engine/state/plan.ts';
import type { Cycle, State, Work } from '../engine/state/state.ts';
import { isSettled } from '../engine/state/verdicts.ts';
import type { Graph } from '../contract/shapes/cycles.ts';
import { cycleView, viewpointOf } from './cycle.ts';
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

export function graphOf(
  state: State,
  cycle: Cycle,
  now: Instant,
  { focus, limit }: { focus?: string; limit: number },
): Graph {
  const { plan, works } = cycle;
  const isWhole = works.length <= limit;
  const centre = focus === undefined ? (isWhole ? undefined : mostTelling(cycle)) : requireWork(cycle, focus);
  const shown = new Set(isWhole || !centre ? works.keys() : [centre.index]);
  for (const index of isWhole ? [] : shown) {
    const room = (): number => limit - shown.size;
    // Half the room at most goes to one side, so that a wide fan-in does not hide the successors.
    for (const near of predecessorsOf(plan, index).slice(0, Math.ceil(room() / 2))) shown.add(near);
    for (const near of successorsOf(plan, index).slice(0, room())) shown.add(near);
    if (room() <= 0) break;
  }
  const viewpoint = viewpointOf(state, cycle, now);
  const hidden = (indexes: number[]): number => indexes.filter((index) => !shown.has(index)).length;
  return {
    ...cycleView(state, cycle, now, viewpoint.outlook),
    focus: centre?.record.name ?? null,
    workloads: [...shown]
      .sort((a, b) => a - b)
      .map((index) => ({
        ...workloadView(viewpoint, workAt(cycle, index)),
        hiddenPredecessors: hidden(predecessorsOf(plan, index)),
        hiddenSuccessors: hidden(successorsOf(plan, index)),
      })),
  };
}
