// The chain of workloads that decides an expected end, through as many tables as it leads.
import { cycleName } from '../messages/spelling.ts';
import type { Cycle, Work } from '../state/state.ts';
import { isSettled } from '../state/verdicts.ts';
import { type Delay, describeDelay } from './delays.ts';
import type { Outlook } from './estimate.ts';

/** The workload, and then each one's cause. */
export function* pathBackFrom(outlook: Outlook, last: Work | undefined): Generator<Work> {
  // Reruns in a loop of `any` can make two workloads each other's cause.
  const passed = new Set<Work>();
  for (let work = last; work && !passed.has(work); work = outlook.timesOf(work.cycle).causes[work.index]) {
    passed.add(work);
    yield work;
  }
}

/** The part of it that is the cycle's own, in order. */
export function criticalPathOf(outlook: Outlook, cycle: Cycle): Work[] {
  return [...pathBackFrom(outlook, outlook.last)].filter((work) => work.cycle === cycle).reverse();
}

export interface HoldUp {
  work: Work;
  /** The job of another cycle that its trigger names. */
  source?: Work;
  delay?: Delay;
}

/** Where, in its own cycle, the path to the workload goes on from. */
export function holdUpOf(outlook: Outlook, last: Work | undefined): HoldUp | undefined {
  let holdUp: HoldUp | undefined;
  for (const work of pathBackFrom(outlook, last)) {
    if (holdUp && work.cycle !== holdUp.work.cycle) return { ...holdUp, source: work };
    if (isSettled(work.record)) continue;
    holdUp = { work, delay: outlook.delays.get(work.index) };
    if (holdUp.delay) break;
  }
  return holdUp;
}

/** Undefined if it waits for nothing but its own cycle. */
export function describeWait({ source, delay }: HoldUp): string | undefined {
  return source ? `${source.record.name} of ${cycleName(source.cycle)}` : delay && describeDelay(delay);
}
