// The workloads that a backfill's `only` leaves out of a cycle. Each passes as if it had succeeded, once those before it
// in its cycle have: so the rest keep their order. It waits for nothing else.
import { matchesPattern, sameName } from '@estafet/shared/names';
import type { Trigger } from '../../table/definition.ts';
import { findWork } from './lookup.ts';
import type { Work } from './state.ts';

/** One that an operator has asked to run is left out no longer. */
export function isLeftOut({ cycle: { head }, record }: Work): boolean {
  if (head.only === undefined || record.next || record.runs.length > 0) return false;
  return !matchesPattern(head.only, record.name);
}

/** A trigger on something outside the cycle counts as met if its workload is left out, or the job that would cause it. */
export function isWaived(work: Work, trigger: Trigger): boolean {
  const { cycle } = work;
  if (cycle.head.only === undefined) return false;
  if (isLeftOut(work)) return true;
  const isOfOwnJob =
    trigger.kind === 'file' ||
    (trigger.kind === 'message' && sameName(trigger.table ?? cycle.head.table, cycle.head.table));
  const cause = isOfOwnJob && trigger.job !== undefined ? findWork(cycle, trigger.job) : undefined;
  return cause !== undefined && isLeftOut(cause);
}
