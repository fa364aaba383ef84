// The maintenance windows that keep one workload from running, for working out when it can. A window with no end is
// left out: like a drain, it lasts until a person acts, and that may be now.
import { fold } from '@estafet/shared/names';
import type { Instant } from '@estafet/shared/time/types';
import type { Need } from '../../table/definition.ts';
import { isPassedOver } from './durations.ts';
import { ensure } from './lookup.ts';
import { hasMaintenance, windowsBetween, type WindowSpan } from './maintenance.ts';
import { systemsFor } from './placement.ts';
import type { ResourceRecord, SystemRecord } from './site-records.ts';
import type { State, Work } from './state.ts';

/** Weekly windows may leave no gap that is long enough. */
const MOST_WINDOWS_PASSED = 20;

interface Place {
  record: SystemRecord | ResourceRecord;
  /** Absent for a system. */
  amount?: Need['amount'];
}

export interface ClearStart {
  at: Instant;
  /** The system or resource whose window it waits for. */
  after?: string;
}

export class Closures {
  /** For each system that it may run on, that system and all its resources. */
  readonly #choices: Place[][];

  constructor(choices: Place[][]) {
    this.#choices = choices;
  }

  /** From `from` on, the first start of a run of that length that meets no window. */
  firstClearStart(from: Instant, ms: number): ClearStart {
    const found = this.#choices.flatMap((places) => search(places, from, ms, ({ until }) => until) ?? []);
    return found.sort((a, b) => a.at - b.at)[0] ?? { at: from };
  }

  /** The last such start up to `by`. */
  lastClearStart(by: Instant, ms: number): Instant {
    if (by === Infinity) return by;
    const before = ({ since }: WindowSpan): Instant => since - Math.max(ms, 1);
    const found = this.#choices.flatMap((places) => search(places, by, ms, before)?.at ?? []);
    return found.length > 0 ? Math.max(...found) : by;
  }
}

function search(
  places: Place[],
  from: Instant,
  ms: number,
  past: (span: WindowSpan) => Instant,
): ClearStart | undefined {
  let start: ClearStart = { at: from };
  for (let passed = 0; passed <= MOST_WINDOWS_PASSED; passed++) {
    const { at } = start;
    const [next] = places.flatMap(({ record, amount }) =>
      windowsBetween(record, at, at + Math.max(0, ms - 1))
        .filter((span) => span.until < Infinity && shutsOut(span, amount))
        .map((span) => ({ at: past(span), after: record.name })),
    );
    if (!next) return start;
    start = next;
  }
  return undefined;
}

function shutsOut({ unavailable, quantity }: WindowSpan, amount: Place['amount']): boolean {
  if (amount === undefined || unavailable) return true;
  return typeof amount === 'number' && amount > (quantity ?? Infinity);
}

/** Workloads that need the same share the answer, so the function holds only while the state does not change. */
export function closuresOf(state: State): (work: Work) => Closures | undefined {
  const known = new Map<string, Closures | null>();
  return (work) =>
    isPassedOver(work) ? undefined : (ensure(known, wantsKey(work), () => find(state, work)) ?? undefined);
}

/** It is the same for workloads that wait for the same systems and resources. */
export function wantsKey({ workload, record, cycle, index }: Work): string {
  const { systems, needs, reroute, type, after } = workload;
  if (record.next) return `${cycle.head.id} ${index}`;
  // A job that waits for a file may be tied to that file's system.
  const isTied = cycle.plan.listening.size > 0 && after.some((group) => group.some(({ kind }) => kind === 'file'));
  const wishes = needs?.map(({ resource, amount }) => `${resource}=${amount}`).join();
  return `${systems.join()} ${wishes} ${reroute} ${type} ${isTied}`;
}

function find(state: State, work: Work): Closures | null {
  const resources = (work.workload.needs ?? []).flatMap(({ resource, amount }): Place | [] => {
    const record = state.resources.get(fold(resource))?.record;
    return record && hasMaintenance(record) ? { record, amount } : [];
  });
  const systems = systemsFor(state, work).map(({ record }) => record);
  if (systems.length > 0 && systems.every(hasMaintenance))
    return new Closures(systems.map((record) => [{ record }, ...resources]));
  return resources.length > 0 ? new Closures([resources]) : null;
}
