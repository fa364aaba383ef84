// Jobs that share slots or a resource cannot all run at once, in whatever order they go. Ten jobs of an hour on two
// slots take five hours, and so whatever waits for all of them starts no sooner, even before any of them is ready.
import type { Instant } from '@estafet/shared/time/types';
import { ensure } from '../state/lookup.ts';
import type { Claim, Supply } from './claims.ts';
import type { Turn } from './queues.ts';

/** What is left of one job. */
export interface Demand {
  from: Instant;
  ms: number;
  claims: readonly Claim[];
}

interface Share {
  from: Instant;
  ms: number;
  units: number;
}

/** The earliest time by which all of them can have ended, if some supply is too small for all at once. */
export function endOfCrowd(demands: Demand[]): Turn | undefined {
  const bySupply = new Map<Supply, Share[]>();
  for (const { from, ms, claims } of demands) {
    for (const { supply, amount } of claims) {
      if (amount === 'shared' || ms === 0) continue;
      const units = amount === 'exclusive' ? sizeOf(supply) : amount;
      ensure(bySupply, supply, () => []).push({ from, ms, units });
    }
  }
  let end: Turn | undefined;
  for (const [supply, shares] of bySupply) {
    const at = endOfShares(shares, sizeOf(supply));
    if (at > (end?.at ?? -Infinity)) end = { at, supply };
  }
  return end;
}

/** A name that is only locked has no units. */
function sizeOf({ units }: Supply): number {
  return Math.max(units, 1);
}

/** All that cannot start before a time must fit in after it: by its sum, and in whole rounds of the shortest. */
function endOfShares(shares: Share[], size: number): Instant {
  if (shares.reduce((sum, { units }) => sum + units, 0) <= size) return -Infinity;
  let [end, sum, shortestMs, fewestUnits] = [-Infinity, 0, Infinity, Infinity];
  for (const [index, { from, ms, units }] of shares.sort((a, b) => b.from - a.from).entries()) {
    sum += ms * units;
    shortestMs = Math.min(shortestMs, ms);
    fewestUnits = Math.min(fewestUnits, units);
    const rounds = Math.ceil((index + 1) / Math.floor(size / fewestUnits));
    end = Math.max(end, from + Math.floor(sum / size), from + rounds * shortestMs);
  }
  return end;
}
