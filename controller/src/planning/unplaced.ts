// Work that has not ended when a simulation does, unless its turn is merely still to come.
import { PLANNING_LIMITS } from '@estafet/shared/limits';
import type { UnplacedWork } from '../contract/shapes/site-plan.ts';
import type { Cycle, Work } from '../engine/state/state.ts';
import { isSettled } from '../engine/state/verdicts.ts';
import { groupBy } from '../lib/groups.ts';
import type { Causes } from './causes.ts';

/** By what it waits behind. `real` has the ids of the cycles that have really started. */
export function unplacedIn(
  cycles: Cycle[],
  causes: Causes,
  isWanted: (work: Work) => boolean,
  real: Set<string>,
): UnplacedWork[] {
  const left = cycles
    .flatMap(({ works }) => works)
    .filter(
      (work) =>
        !isSettled(work.record) && work.record.status !== 'running' && isWanted(work) && !causes.isOnlyLater(work),
    );
  const behind = [...groupBy(left, (work) => causes.blockerOf(work))].map(([blocker, works]) => ({
    ...{ blocker, works },
    reason: causes.standingOf(blocker),
  }));
  // A thousand jobs that wait for the same host are one trouble.
  const troubles = groupBy(behind, ({ blocker, reason }) => `${blocker.cycle.head.id} ${reason}`);
  return [...troubles.values()].map((alike) => {
    const [{ blocker, reason }] = alike;
    const { table, date, id } = blocker.cycle.head;
    const { name, status } = blocker.record;
    const works = alike.flatMap((each) => each.works);
    return {
      ...{ table, date, cycle: id, isOpen: real.has(id), workload: name, status, reason },
      count: works.length,
      workloads: works
        .slice(0, PLANNING_LIMITS.unplacedNamed)
        .map(({ cycle: { head }, record }) => ({ table: head.table, date: head.date, workload: record.name })),
    };
  });
}
