// All work by host against time: what really ran, and what a simulation expects from now on.
import { invalid } from '@estafet/shared/errors';
import { PLANNING_LIMITS } from '@estafet/shared/limits';
import { fold, listNames, matchesPattern } from '@estafet/shared/names';
import type { Instant } from '@estafet/shared/time/types';
import type { HostPlan, PlannedRun, UnplacedWork } from '../contract/shapes/site-plan.ts';
import { isBackfill, type Run } from '../engine/state/cycle-records.ts';
import { ensure, runIdOf } from '../engine/state/lookup.ts';
import type { Cycle, State, System, Work } from '../engine/state/state.ts';
import { isSettled } from '../engine/state/verdicts.ts';
import { recordOf } from '../engine/state/tracking.ts';
import { formatInstant } from '../time/clock.ts';
import { describeAbsence } from '../views/reasons.ts';
import { timeIn } from '../views/times.ts';
import { Causes } from './causes.ts';
import { deadlineViews, systemsOf } from './deadline-verdicts.ts';
import { unmadeStarts, windowViews } from './interruptions.ts';
import { playOnward } from './onward.ts';
import type { Range } from './plan-range.ts';
import { stateSeenBy } from './queue-log.ts';
import type { VirtualSite } from './virtual-site.ts';

export interface PlanRequest extends Range {
  now: Instant;
  /** Patterns. With none, all are shown. */
  tables: string[];
  systems: string[];
  assumeEvents?: boolean;
  sees: (table: string | undefined) => boolean;
}

type Bar = Omit<PlannedRun, 'startedAt' | 'endedAt'> & { start: Instant; end?: Instant };

/** The state becomes the simulation's own. `past` are cycles that have left its memory. */
export async function hostPlan(state: State, past: Cycle[], request: PlanRequest): Promise<HostPlan> {
  const { from, to, now, sees, assumeEvents } = request;
  const { timezone } = state.site;
  const hasTable = (table: string | undefined): boolean => sees(table) && matchesAny(request.tables, table ?? '');
  const hasSystem = (system: string): boolean => matchesAny(request.systems, system);
  const isOnSystem = (work: Work): boolean => request.systems.length === 0 || systemsOf(work).some(hasSystem);

  const before = stateSeenBy(state, sees);
  const windows = windowViews(before, from, to).filter(({ kind, name }) => kind === 'resource' || hasSystem(name));
  const hosts = new Map([...before.systems].map(([key, system]) => [key, hostOf(system, timezone, now)]));
  const realRuns = realRunsOf([...past, ...state.cycles.values()]);
  const realCycles = new Set([...past.map(({ head }) => head.id), ...state.cycles.keys()]);
  const runningJobs = new Set([...state.singleJobs].flatMap(([id, { status }]) => (status === 'running' ? id : [])));

  const archives = new Map(past.map((cycle) => [cycle.head.id, recordOf(cycle)]));
  const { site, queues } = await playOnward(state, { now, to, archives, assumeEvents, sees });
  const all = new Map([...past.map((cycle) => [cycle.head.id, cycle] as const), ...site.cycles]);
  const cycles = [...all.values()].filter(({ head }) => hasTable(head.table) && head.plannedAt <= to);
  const seen = stateSeenBy(state, sees);
  const causes = new Causes(seen, all, queues, site.now);

  const bars = [
    ...cycles.flatMap((cycle) => barsOf(site, cycle, realCycles.has(cycle.head.id), realRuns)),
    ...singleJobBars(site, runningJobs).filter(({ table }) => hasTable(table ?? undefined)),
  ].filter(({ system, start, end = Infinity }) => hasSystem(system) && start < to && end >= from);
  if (bars.length > PLANNING_LIMITS.planRuns) {
    const cause = `That range has ${bars.length} runs, and the limit is ${PLANNING_LIMITS.planRuns}.`;
    throw invalid(`${cause} Ask for a shorter one, or for some tables or systems.`);
  }
  const used = new Map(bars.map(({ system }) => [fold(system), { name: system, slots: 0, note: null }]));
  const isListed = (key: string): boolean =>
    used.has(key) || (request.tables.length === 0 && state.systems.get(key)?.record.secretHash !== undefined);
  const isAhead = to > now;
  const inRange = cycles.filter(({ head }) => (head.endedAt ?? Infinity) >= from);
  const overdue = bars.filter(({ phase, end }) => phase === 'running' && end === now);
  const lines = [...site.passedOver].flatMap(([line, table]) => (hasTable(table) ? line : []));
  const definitions = new Map(
    inRange.filter(({ head }) => (head.endedAt ?? Infinity) > now).map(({ head, plan }) => [head.table, plan.table]),
  );
  const notes = [
    'Every job is taken to end ok, in its usual time, and nobody is taken to act.',
    assumeEvents ? 'Every awaited outside event is taken to come at once.' : 'No outside event is taken to come.',
    ...site.timings.notesOn([...definitions.values()]),
    overdue.length > 0 &&
      `Past the usual time, and taken to end now: ${listNames(overdue.map(({ table, workload }) => `${table}/${workload}`))}.`,
    site.hasSupposedRecords && 'The jobs of old cycles that are complete are taken to have ended with cc 0.',
    lines.length > 0 && `Taken to succeed, and not carried out: ${listNames(lines, 3)}.`,
  ].filter((note) => note !== false);

  return {
    ...{
      from: formatInstant(from, timezone),
      to: formatInstant(to, timezone),
      now: formatInstant(now, timezone),
      timezone,
    },
    systems: [...new Map([...used, ...hosts])]
      .flatMap(([key, host]) => (isListed(key) && hasSystem(host.name) ? host : []))
      .sort((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true })),
    runs: bars
      .sort((a, b) => a.start - b.start)
      .map(({ start, end, ...run }) => ({
        ...run,
        startedAt: formatInstant(start, timezone),
        endedAt: timeIn(timezone, end),
      })),
    unplaced: isAhead ? unplacedIn(inRange, causes, isOnSystem, realCycles) : [],
    deadlines: deadlineViews(cycles, causes, {
      isWanted: (at, work) => at >= from && at <= to && (!work || isOnSystem(work)),
      timezone,
    }),
    windows,
    unmade: unmadeStarts(
      seen,
      [...seen.tables.values()].filter(({ record }) => hasTable(record.name)),
      (start) => start.plannedAt <= to && (start.plannedAt >= from || (isAhead && 'id' in start)),
    ),
    notes: isAhead ? notes : [],
  };
}

function matchesAny(patterns: string[], name: string): boolean {
  return patterns.length === 0 || patterns.some((pattern) => matchesPattern(pattern, name));
}

function hostOf(system: System, timezone: string, now: Instant): HostPlan['systems'][number] {
  const { name, slots, connected, drained, alternate } = system.record;
  const absence = !connected || drained ? describeAbsence(system, timezone, now) : null;
  return { name, slots, note: alternate === undefined ? absence : `its work is redirected to ${alternate}` };
}

/** The runs that are on record before anything is played, each with whether it had ended. */
function realRunsOf(cycles: Cycle[]): Map<Run, 'ran' | 'running'> {
  const runs = cycles.flatMap(({ works }) => works.flatMap(({ record }) => record.runs));
  return new Map(runs.map((run) => [run, run.endedAt === undefined ? 'running' : 'ran']));
}

function barsOf(site: VirtualSite, cycle: Cycle, isOpen: boolean, real: Map<Run, 'ran' | 'running'>): Bar[] {
  const { table, date, id } = cycle.head;
  const common = { table, date, cycle: id, isOpen, isBackfill: isBackfill(cycle.head) };
  return cycle.works.flatMap((work) =>
    work.record.runs.flatMap((run, index): Bar | [] => {
      const { system, startedAt = run.orderedAt, endedAt, outcome } = run;
      if (system === null) return [];
      const phase = real.get(run) ?? 'planned';
      const ended = endedAt === undefined ? 'ok' : !outcome ? 'unknown' : outcome.failed ? 'failed' : 'ok';
      return {
        ...{ ...common, workload: work.record.name, run: index + 1, system, phase },
        status: phase === 'running' ? 'running' : ended,
        start: startedAt,
        end: endedAt ?? site.spans.get(runIdOf(site.state, work, index + 1))?.end,
      };
    }),
  );
}

function singleJobBars({ spans }: VirtualSite, running: Set<string>): Bar[] {
  return [...spans].flatMap(([runId, { order, system, start, end }]): Bar | [] => {
    if (!order) return [];
    const { table, date, workload } = order;
    const standing = running.has(runId)
      ? ({ phase: 'running', status: 'running' } as const)
      : ({ phase: 'planned', status: 'ok' } as const);
    return {
      table: table || null,
      date,
      cycle: null,
      isOpen: false,
      isBackfill: false,
      workload,
      run: 1,
      system,
      start,
      end,
      ...standing,
    };
  });
}

/** What has not ended when the simulation does, unless its turn is merely still to come. */
function unplacedIn(
  cycles: Cycle[],
  causes: Causes,
  isWanted: (work: Work) => boolean,
  real: Set<string>,
): UnplacedWork[] {
  const behind = new Map<Work, Work[]>();
  for (const work of cycles.flatMap(({ works }) => works)) {
    if (isSettled(work.record) || work.record.status === 'running' || !isWanted(work) || causes.isOnlyLater(work))
      continue;
    ensure(behind, causes.blockerOf(work), () => []).push(work);
  }
  return [...behind].map(([blocker, works]) => {
    const { table, date, id } = blocker.cycle.head;
    const { name, status } = blocker.record;
    return {
      ...{ table, date, cycle: id, isOpen: real.has(id), workload: name, status },
      reason: causes.standingOf(blocker),
      count: works.length,
      workloads: works
        .slice(0, PLANNING_LIMITS.unplacedNamed)
        .map(({ cycle: { head }, record }) => ({ table: head.table, date: head.date, workload: record.name })),
    };
  });
}
