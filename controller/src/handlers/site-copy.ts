// The state as text, for a task to play on.
import type { Plan } from '../engine/state/plan.ts';
import { plansOf, recordParts } from '../engine/state/snapshot.ts';
import type { State } from '../engine/state/state.ts';
import { textsOf } from '../leader/snapshots.ts';
import type { Call } from './call.ts';

export interface SiteCopy {
  records: string[];
  plans: Plan[];
}

/** The records are written in one turn, as a snapshot's are. */
export function copySite(state: State): SiteCopy {
  return { records: Array.from(recordParts(state), (part) => JSON.stringify(part)), plans: [...plansOf(state)] };
}

/** Plans are most of the bulk and never change, so they are written with pauses in which dispatch goes on. */
export async function textsOfCopy({ clock }: Call, { records, plans }: SiteCopy): Promise<string[]> {
  const texts: string[][] = [];
  for (const plan of plans) texts.push(await textsOf(plan, clock));
  return [...texts.flat(), ...records];
}
