// A family as one row, for the shell and the web console. It loads no schema.
import type { FamilyView, WorkloadView } from './shapes/cycles.ts';

/** A workload, or with `folded` a whole family in the shape of one. */
export type Row<Workload extends WorkloadView = WorkloadView> = Workload & { folded?: FamilyView };

/** Each family takes the place of its first workload, except the one that is `unfolded`. */
export function foldFamilies<Workload extends WorkloadView>(
  workloads: Workload[],
  families: FamilyView[],
  unfolded?: string,
): Row<Workload>[] {
  const byName = new Map(families.map((family) => [family.name, family]));
  const seen = new Set<FamilyView>();
  return workloads.flatMap((workload): Row<Workload>[] => {
    const folded = workload.family === unfolded ? undefined : byName.get(workload.family ?? '');
    if (!folded) return [workload];
    if (seen.has(folded)) return [];
    seen.add(folded);
    const { total, counts, changed, ...shared } = folded;
    const unshared = { steps: [], cc: null, abend: null, reason: null, flag: null, standingFlag: null, handled: false };
    return [{ ...workload, ...shared, ...unshared, changes: [], triggeredBy: null, runs: 0, folded }];
  });
}
