import { formatInstant } from '../time/clock.ts';
import type { Instant } from '@estafet/shared/time/types';
import { closingOf } from '../engine/state/closing.ts';
import { summaryOf } from '../engine/state/cycle-summary.ts';
import { workAt } from '../engine/state/lookup.ts';
import type { LedgerEntry } from '../engine/state/site-records.ts';
import type { Cycle, State, Table, Work } from '../engine/state/state.ts';
import { criticalPathOf } from '../engine/outlook/critical-path.ts';
import type { Outlook } from '../engine/outlook/estimate.ts';
import type { CycleView, Report } from '../contract/shapes/cycles.ts';
import { familyViews } from './families.ts';
import { upstreamOf, waitsForOf } from './outlook.ts';
import { recentOutlookOf } from './recent-outlooks.ts';
import { timeIn } from './times.ts';
import { type Viewpoint, workloadView } from './workload.ts';

/** A report of up to the first number shows one moment. A dispatch waits for several turns, so later ones are short. */
const WORKLOADS_AT_ONCE = 500;
const WORKLOADS_PER_TURN = 100;

export function viewpointOf(state: State, cycle: Cycle, now: Instant, triggers = true): Viewpoint {
  const outlook = recentOutlookOf(state, cycle, now);
  const critical = new Set(criticalPathOf(outlook, cycle).map(({ index }) => index));
  return { state, now, outlook, critical, triggers };
}

export function cycleView(state: State, cycle: Cycle, now: Instant, known?: Outlook): CycleView {
  const { head, almanac } = cycle;
  const outlook = head.endedAt === undefined ? (known ?? recentOutlookOf(state, cycle, now)) : undefined;
  const entry = { ...head, origin: head.origin.kind, ...summaryOf(cycle, now, outlook) };
  const closing = closingOf(state, cycle);
  const closesAt = timeIn(almanac.timezone, closing?.keptOpen === undefined ? closing?.at : undefined);
  const view = { ...entryView(head.table, entry, almanac.timezone, now, outlook?.end), closesAt };
  return outlook ? { ...view, ...waitsForOf(state, outlook, cycle) } : view;
}

/** From its line in the ledger alone, unless it is still in memory. */
export function pastCycleView(state: State, { record, plan }: Table, entry: LedgerEntry, now: Instant): CycleView {
  const cycle = state.cycles.get(entry.id);
  if (cycle) return cycleView(state, cycle, now);
  return entryView(record.name, entry, plan?.table.timezone ?? state.site.timezone, now);
}

function entryView(
  table: string,
  entry: Omit<LedgerEntry, 'closed'>,
  timezone: string,
  now: Instant,
  expectedEnd = now,
): CycleView {
  const { date, status, version, origin, endedAt, deadline, counts = {} } = entry;
  return {
    ...{ table, date, status, cycle: entry.id, version, origin },
    backfill: entry.backfill ?? null,
    file: entry.file ?? null,
    startedAt: formatInstant(entry.openedAt, timezone),
    endedAt: timeIn(timezone, endedAt),
    reason: entry.reason ?? null,
    closesAt: null,
    counts,
    total: Object.values(counts).reduce((sum, count) => sum + count, 0),
    changed: entry.changed ?? 0,
    mended: entry.mended ?? 0,
    deadline: timeIn(timezone, deadline),
    // With no durations to go by, the outlook is just the present.
    expectedEnd: expectedEnd > now ? timeIn(timezone, expectedEnd) : null,
    late: (endedAt ?? Math.max(now, expectedEnd)) > (deadline ?? Infinity),
    lateWorkloads: entry.lateWorkloads ?? 0,
  };
}

export function reportOf(state: State, cycle: Cycle, now: Instant, { triggers } = { triggers: true }): Report {
  return reportOn(viewpointOf(state, cycle, now, triggers), cycle, cycle.works);
}

/** With pauses, so that a huge report holds up no dispatch. Each slice shows its workloads as they then stand. */
export async function reportInTurns(viewpoint: Viewpoint, cycle: Cycle, pause: () => Promise<void>): Promise<Report> {
  const report = reportOn(viewpoint, cycle, cycle.works.slice(0, WORKLOADS_AT_ONCE));
  for (let from = WORKLOADS_AT_ONCE; from < cycle.works.length; from += WORKLOADS_PER_TURN) {
    await pause();
    for (const work of cycle.works.slice(from, from + WORKLOADS_PER_TURN))
      report.workloads.push(workloadView(viewpoint, work));
  }
  return report;
}

function reportOn(viewpoint: Viewpoint, cycle: Cycle, works: Work[]): Report {
  const { state, now } = viewpoint;
  const { timezone } = cycle.almanac;
  return {
    ...cycleView(state, cycle, now, viewpoint.outlook),
    timezone,
    workloads: works.map((work) => workloadView(viewpoint, work)),
    families: familyViews(viewpoint, cycle),
    criticalPath: [...viewpoint.critical].map((index) => workAt(cycle, index).record.name),
    ...upstreamOf(state, viewpoint.outlook, cycle),
    alerts: cycle.head.alerts.map(({ kind, at, text, workload }) => ({
      kind,
      at: formatInstant(at, timezone),
      text,
      workload: workload ?? null,
    })),
  };
}
