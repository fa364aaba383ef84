// Finding the cycle that a request addresses, in memory or in the archive, and waiting for things to happen to it.
import { Refusal } from '@estafet/shared/errors';
import { findEntry } from '../engine/commands/address.ts';
import type { Archive } from '../engine/commands/carry-out.ts';
import type { CycleAddress } from '../engine/commands/command.ts';
import { summaryOf } from '../engine/state/cycle-summary.ts';
import { tableOf } from '../engine/state/lookup.ts';
import { Plan } from '../engine/state/plan.ts';
import type { CycleSummary, LedgerEntry } from '../engine/state/site-records.ts';
import type { Cycle } from '../engine/state/state.ts';
import { buildCycle } from '../engine/state/tracking.ts';
import { readArchive } from '../documents/collections.ts';
import { prepareOutlook } from '../views/recent-outlooks.ts';
import type { Call } from './call.ts';

/** One from the archive is only to be looked at. */
export async function cycleAt(call: Call, address: CycleAddress): Promise<Cycle> {
  const { id } = findEntry(call.state, address);
  const live = call.state.cycles.get(id);
  if (live) return live;
  const { record, table } = await archiveOf(call, id);
  const { plan } = tableOf(call.state, record.table);
  return buildCycle(record, plan?.table === table ? plan : new Plan(table, record.version));
}

/** For a view of the whole cycle. A change may replace a huge one while its outlook is prepared. */
export async function cycleWithOutlook(call: Call, address: CycleAddress): Promise<Cycle> {
  const cycle = await cycleAt(call, address);
  await prepareOutlook(call.wholeState, cycle, call.clock);
  return call.wholeState.cycles.get(cycle.head.id) ?? cycle;
}

const summaries = new WeakMap<LedgerEntry, CycleSummary>();

/** Release 1.0.0 left most of a summary out of the ledger. It is then made from the archive, once. */
export async function withSummary({ documents, state, now }: Call, entry: LedgerEntry): Promise<LedgerEntry> {
  if (entry.mended !== undefined || state.cycles.has(entry.id)) return entry;
  const archive = summaries.has(entry) ? undefined : await readArchive(documents, state, entry.id);
  if (archive) {
    const { record, table } = archive;
    summaries.set(entry, summaryOf(buildCycle(record, new Plan(table, record.version)), now));
  }
  return { ...entry, ...summaries.get(entry) };
}

export async function archiveOf({ documents, state }: Call, id: string): Promise<Archive> {
  const archive = await readArchive(documents, state, id);
  if (archive) return archive;
  throw new Refusal('not-found', `The record of cycle ${id} is no longer kept.`);
}

/** Resolves when `holds` does after a commit, when the time is up, or when the caller has gone. */
export async function waitUntil(call: Call, limitMs: number, holds: () => boolean): Promise<void> {
  const signals = [call.signal, call.leader.signal];
  if (limitMs === 0 || holds() || signals.some(({ aborted }) => aborted)) return;
  await new Promise<void>((resolve) => {
    const unobserve = call.leadership.observe({ committed: () => void (holds() && end()) });
    const callOff = call.clock.after(limitMs, end);
    for (const signal of signals) signal.addEventListener('abort', end);
    function end(): void {
      unobserve();
      callOff();
      for (const signal of signals) signal.removeEventListener('abort', end);
      resolve();
    }
  });
  call.leader.signal.throwIfAborted();
}
