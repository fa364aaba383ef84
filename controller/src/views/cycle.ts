import { formatInstant } from '../time/clock.ts';
import type { Instant } from '@estafet/shared/time/types';
import { summaryOf } from '../engine/state/cycle-summary.ts';
import { workAt } from '../engine/state/lookup.ts';
import type { LedgerEntry } from '../engine/state/site-records.ts';
import type { Cycle, State, Table, Work } from '../engine/state/state.ts';
import { type Outlook, outlookOf, outlookRestMs } from '../engine/state/outlook.ts';
import type { CycleView, Report } from '../contract/shapes/cycles.ts';
import { familyViews } from './families.ts';
import { timeIn } from './times.ts';
import { type Viewpoint, workloadView } from './workload.ts';

/** A report of up to the first number shows one moment. A dispatch waits for several turns, so later ones are short. */
const WORKLOADS_AT_ONCE = 500;
const WORKLOADS_PER_TURN = 100;

const LEAST_REST_MS = 250;

const outlooks = new WeakMap<Cycle, { outlook: Outlook; at: Instant }>();

/** Consoles and `wait` ask every second, which for a huge cycle would leave no time for dispatch. So they share one. */
function recentOutlookOf(state: State, cycle: Cycle, now: Instant): Outlook {
  const restMs = outlookRestMs(cycle);
  if (restMs < LEAST_REST_MS || cycle.head.status !== 'active') return outlookOf(state, cycle, now);
  const last = outlooks.get(cycle);
  if (last && Math.abs(now - last.at) < restMs) return last.outlook;
  const outlook = outlookOf(state, cycle, now);
  outlooks.set(cycle, { outlook, at: now });
  return outlook;
}

export function viewpointOf(state: State, cycle: Cycle, now: Instant, triggers = true): Viewpoint {
  const outlook = recentOutlookOf(state, cycle, now);
  return { state, now, outlook, critical: new Set(outlook.criticalPath), triggers };
}

export function cycleView(state: State, cycle: Cycle, now: Instant, known?: Outlook): CycleView {
  const { head, almanac } = cycle;
  const outlook = head.endedAt === undefined ? (known ?? recentOutlookOf(state, cycle, now)) : undefined;
  const entry = { ...head, origin: head.origin.kind, ...summaryOf(cycle, now, outlook) };
  return entryView(head.table, entry, almanac.timezone, now, outlook?.end);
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
    file: entry.file ?? null,
    startedAt: formatInstant(entry.openedAt, timezone),
    endedAt: timeIn(timezone, endedAt),
    reason: entry.reason ?? null,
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
    criticalPath: viewpoint.outlook.criticalPath.map((index) => workAt(cycle, index).record.name),
    alerts: cycle.head.alerts.map(({ kind, at, text, workload }) => ({
      kind,
      at: formatInstant(at, timezone),
      text,
      workload: workload ?? null,
    })),
  };
}
