// The triggers of a node of the graph. Those that a family's workloads have in the same place are shown as one.
import { isDeepStrictEqual } from 'node:util';
import type { Verdict } from '../engine/state/cycle-records.ts';
import { ensure } from '../engine/state/lookup.ts';
import { type Edge, isInside } from '../engine/state/plan.ts';
import type { State, Work } from '../engine/state/state.ts';
import type { TriggerView, WorkloadView } from '../contract/shapes/cycles.ts';
import { groupView } from './quorums.ts';
import { groupVerdict, triggerView } from './triggers.ts';

/** The first of these that any of them has is the state of all. */
const TOGETHER: Verdict[] = ['open', 'met', 'never', 'gone'];

/** `nameOf` gives the name of the node that a workload is part of. */
export function triggersOf(
  state: State,
  members: Work[],
  nameOf: (index: number) => string,
): Pick<WorkloadView, 'triggers' | 'quorums'> {
  const places = new Map<string, { work: Work; edges: Edge[] }[]>();
  const sourceOf = ({ cycle }: Work, { trigger }: Edge): string | undefined =>
    isInside(trigger) ? nameOf(cycle.plan.indexOf(trigger.job)) : undefined;
  for (const work of members) {
    work.cycle.plan.groupsOf(work.index).forEach((edges, place) => {
      const key = [place, ...edges.map((edge) => sourceOf(work, edge))].join();
      ensure(places, key, () => []).push({ work, edges });
    });
  }
  const groups = [...places.values()].flatMap((all) => {
    // The count of a quorum that is still open says the most.
    const first = all.find(({ work, edges }) => groupVerdict(work, edges) === 'open') ?? all[0];
    if (!first) return [];
    const { work, edges } = first;
    const others = all.filter((each) => each !== first);
    return groupView(work, edges, (edge): TriggerView => {
      const index = edge.slot - (edges[0]?.slot ?? 0);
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
  });
  const quorums = groups.map((group) => group.quorums);
  return {
    triggers: groups.map((group) => group.triggers),
    ...(quorums.some(({ length }) => length > 0) && { quorums }),
  };
}
