// Whether a workload will start by itself. Slots, and resources that running jobs hold, come free and do not count.
import { takesWork, willFit } from '../flow/capacity.ts';
import { isTriggered } from '../state/waits.ts';
import { workAt } from '../state/lookup.ts';
import type { Cycle, Lane, System, Work } from '../state/state.ts';
import { Tally } from '../state/tally.ts';
import { isFinished, isSettled } from '../state/verdicts.ts';

function isOpen(lane: Lane, isFit: (system: System) => boolean): boolean {
  if (lane.hindrance.isDeferred) return false;
  return (lane.systems.length === 0 || lane.systems.some(isFit)) && lane.needs.every((wish) => willFit(lane, wish));
}

export function awaitsOnlyItsTurn({ ticket }: Work): boolean {
  return ticket !== undefined && isOpen(ticket.lane, takesWork);
}

/** An agent that is away is expected back, as after a takeover, which must not spoil a preview. */
export function isLikelyToStart({ ticket }: Work): boolean {
  return (
    ticket !== undefined && isOpen(ticket.lane, ({ record }) => !record.drained && record.secretHash !== undefined)
  );
}

/** Those that have failed or are held, and all whose triggers cannot be met until a person has seen to one of them. */
export function stalledIn(cycle: Cycle): Set<Work> {
  const { plan, tally, works } = cycle;
  const stalled = new Set(
    works.filter(({ record }) => record.status === 'held' || (isFinished(record) && !isSettled(record))),
  );
  const atBest = new Tally(plan, tally);
  for (const { index } of stalled) {
    for (const edge of plan.edgesFrom(index)) {
      const work = workAt(cycle, edge.target);
      if (tally.verdict(edge.slot) === 'open') atBest.set(edge, 'never');
      if (work.record.status === 'waiting' && !isTriggered(work) && atBest.isDead(edge.target)) stalled.add(work);
    }
  }
  return stalled;
}
