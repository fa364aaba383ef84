// Whether a ready workload will start by itself. Slots, and resources that running jobs hold, come free and do not count.
import { takesWork, willFit } from '../flow/capacity.ts';
import type { Lane } from '../flow/lanes.ts';
import type { System, Work } from '../state/state.ts';

function isOpen(lane: Lane, isFit: (system: System) => boolean): boolean {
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
