// What hold, bypass, delete and undo have in common, whether they are for a cycle, a coming date or every cycle.
import { listNames } from '@estafet/shared/names';
import { formatDuration } from '@estafet/shared/time/durations';
import { branchesOpenedBy } from '../../table/bypass.ts';
import type { Workload } from '../../table/definition.ts';
import type { Flag } from '../state/cycle-records.ts';
import { isInside, type Plan } from '../state/plan.ts';
import { conflict } from './address.ts';
import type { Undo } from './changes/take-back.ts';

export interface FlagCommand extends Undo {
  verb: 'hold' | 'bypass' | 'delete' | 'undo';
  always?: boolean;
  cc?: number;
  now?: boolean;
  force?: boolean;
}

export const NEWS = { hold: 'held', bypass: 'to be bypassed', delete: 'deleted', undo: 'no longer flagged' } as const;

export function flagFor({ verb, cc, now }: FlagCommand): Flag | null {
  if (verb === 'undo') return null;
  return verb === 'bypass' ? { kind: verb, cc, now } : { kind: verb };
}

/** Refuses a delete that would let a workload start at once, and returns the warnings. */
export function checkConsequences(
  plan: Plan,
  workloads: Workload[],
  { verb, cc, force }: FlagCommand,
  wasDeleted: (name: string) => boolean,
  isWaiting: (name: string) => boolean,
): string[] {
  if (verb === 'bypass' && cc === undefined) return [...branchesOpenedBy(plan.table, workloads).values()];
  const { name: table, closeAfterMs } = plan.table;
  if (verb === 'hold' && closeAfterMs !== undefined) {
    const limit = `the closeAfter of ${table} closes it after ${formatDuration(closeAfterMs)}`;
    return [`A cycle that waits for a hold is stuck, and ${limit}. To keep it open for longer, use "halt" too.`];
  }
  if (verb !== 'delete') return [];
  const picked = new Set(workloads.map(({ name }) => plan.indexOf(name)));
  const isDeleted = (name: string): boolean => picked.has(plan.indexOf(name)) || wasDeleted(name);
  const targets = new Set([...picked].flatMap((index) => plan.edgesFrom(index).map(({ target }) => target)));
  const freed = [...targets]
    .flatMap((target) => plan.table.workloads[target] ?? [])
    .filter(
      ({ name, after }) =>
        isWaiting(name) && !isDeleted(name) && after.flat().every((each) => isInside(each) && isDeleted(each.job)),
    )
    .map(({ name }) => name);
  if (freed.length === 0) return [];
  const consequence = `That leaves ${listNames(freed)} with no trigger, free to start at once.`;
  if (!force) throw conflict(`${consequence} If that is meant, add --force; to keep the order, use bypass.`);
  return [consequence];
}
