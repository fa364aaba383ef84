// What systems and resources have room for. Use is always counted from the named holders.
import { isInMaintenance } from '../state/maintenance.ts';
import type { Lane, Resource, System } from '../state/state.ts';
import { together, UNUSED, type Use, withClaim } from '../state/use.ts';
import { isAble } from './abilities.ts';

type Wish = Lane['needs'][number];

export function freeSlots({ record, slotsUsed }: System): number {
  return record.slots - slotsUsed;
}

export function takesWork({ record }: System): boolean {
  return record.connected && !record.drained && !isInMaintenance(record);
}

/** The member of the pool with most free slots. */
export function bestSystem({ systems, abilities, takesSlot, hindrance }: Lane): System | undefined {
  let best: System | undefined;
  for (const system of systems) {
    if (!takesWork(system) || !isAble(system, abilities) || hindrance.barred.includes(system)) continue;
    if (!best || freeSlots(system) > freeSlots(best)) best = system;
  }
  return best && (!takesSlot || freeSlots(best) > 0) ? best : undefined;
}

/** Undefined for a name that is only locked. */
export function quantityOf({ record }: Resource): number | undefined {
  return record.settings.quantity ?? record.declared;
}

export function unitsHeld({ use }: Resource): number {
  return use.passing.units + use.lasting.units;
}

function fitsBeside({ keeper }: Lane, { resource, amount }: Wish, use: Use): boolean {
  const own = keeper && resource.holders.get(keeper);
  const others = own ? withClaim(use, own.amount, -1) : use;
  if (resource.record.settings.unavailable || others.exclusive > 0) return false;
  if (amount === 'exclusive') return others.claims === 0;
  return amount === 'shared' || others.units + amount <= (quantityOf(resource) ?? 0);
}

/** `promised` counts as if it were held. */
export function fits(lane: Lane, wish: Wish, promised = UNUSED): boolean {
  const { passing, lasting } = wish.resource.use;
  return fitsBeside(lane, wish, together(together(passing, lasting), promised));
}

/** It will fit once the jobs that now run have ended. */
export function willFit(lane: Lane, wish: Wish): boolean {
  return fitsBeside(lane, wish, wish.resource.use.lasting);
}
