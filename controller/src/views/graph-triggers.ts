// The triggers of a node of the graph. Those that a family's workloads have in the same place are shown as one.
import { isDeepStrictEqual } from 'node:util';
import type { Verdict } from '../engine/state/cycle-records.ts';
import { ensure } from '../engine/state/lookup.ts';
import { type Edge, isInside } from '../engine/state/plan.ts';
import type { State, Work } from '../engine/state/state.ts';
import type { TriggerView } from '../contract/shapes/cycles.ts';
import { triggerView } from './triggers.ts';

/** The first of these that any of them has is the state of all. */
const TOGETHER: Verdict[] = ['open', 'met', 'never', 'gone'];

/** `nameOf` gives the name of the node that a workload is part of. */
export function triggersOf(state: State, members: Work[], nameOf: (index: number) => string): TriggerView[][] {
  const places = new Map<string, { work: Work; edges: Edge[] }[]>();
  const sourceOf = ({ cycle }: Work, { trigger }: Edge): string | undefined =>
    isInside(trigger) ? nameOf(cycle.plan.indexOf(trigger.job)) : undefined;
  for (const work of members) {
    work.cycle.plan.groupsOf(work.index).forEach((edges, place) => {
      const key = [place, ...edges.map((edge) => sourceOf(work, edge))].join();
      ensure(places, key, () => []).push({ work, edges });
    });
  }
  return [...places.values()].flatMap(([first, ...others]) => {
    if (!first) return [];
    const { work, edges } = first;
    const views = edges.map((edge, index): TriggerView => {
      const own = triggerView(state, work, edge);
      const view = { ...own, job: sourceOf(work, edge) ?? own.job };
      if (others.length === 0) return view;
      const verdicts = [own.state, ...others.map((other) => work.cycle.tally.verdict(other.edges[index]?.slot ?? 0))];
      const met = verdicts.filter((verdict) => verdict === 'met').length;
      const together = TOGETHER.find((verdict) => verdicts.includes(verdict)) ?? own.state;
      const isShared = others.every((other) => isDeepStrictEqual(other.edges[index]?.trigger, edge.trigger));
      const expected =
        isShared || isInside(edge.trigger) ? own.expected : `${met} of ${verdicts.length} met, such as ${own.expected}`;
      return { ...view, state: together, expected, actual: null };
    });
    return [views];
  });
}
