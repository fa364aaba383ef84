// All work by host against time: what really ran, and what a simulation expects from now on.
import { invalid } from '@estafet/shared/errors';
import { PLANNING_LIMITS } from '@estafet/shared/limits';
import { fold, listNames, matchesPattern } from '@estafet/shared/names';
import type { Instant } from '@estafet/shared/time/types';
import type { HostPlan } from '../contract/shapes/site-plan.ts';

import type { Cycle, State, System, Work } from '../engine/state/state.ts';

import { recordOf } from '../engine/state/tracking.ts';
import { formatInstant } from '../time/clock.ts';
import { describeAbsence } from '../views/reasons.ts';
import { timeIn } from '../views/times.ts';
import { Causes } from './causes.ts';
import { deadlineViews, systemsOf } from './deadline-verdicts.ts';
import { maintainedIn, stoppedBackfills, unmadeStarts, windowViews } from './interruptions.ts';
import { passedOverNotes } from './night-notes.ts';
import { isDueBy, playOnward } from './onward.ts';
import type { Range } from './plan-range.ts';
import { stateSeenBy } from './queue-log.ts';
import { barsOf, realRunsOf, singleJobBars } from './run-bars.ts';
import { unplacedIn } from './unplaced.ts';

export interface PlanRequest extends Range {
  now: Instant;
  /** Patterns. With none, all are shown. */
  tables: string[];
  systems: string[];
  assumeEvents?: boolean;
  sees: (table: string | undefined) => boolean;
}

/** The state becomes the simulation's own. `past` are cycles that have left its memory. */
export async function hostPlan(state: State, past: Cycle[], request: PlanRequest): Promise<HostPlan> {
  const { from, to, now, sees, assumeEvents } = request;
  const { timezone } = state.site;
  const hasTable = (table: string | undefined): boolean => sees(table) && matchesAny(request.tables, table ?? '');
  const hasSystem = (system: string): boolean => matchesAny(request.systems, system);
  const isOnSystem = (work: Work): boolean => request.systems.length === 0 || systemsOf(work).some(hasSystem);

  const before = stateSeenBy(state, sees);
  const windows = windowViews(maintainedIn(before), from, to, timezone).filter(
    ({ kind, name }) => kind === 'resource' || hasSystem(name),
  );
  const hosts = new Map([...before.systems].map(([key, system]) => [key, hostOf(system, timezone, now)]));
  const realRuns = realRunsOf([...past, ...state.cycles.values()]);
  const realCycles = new Set([...past.map(({ head }) => head.id), ...state.cycles.keys()]);
  const runningJobs = new Set([...state.singleJobs].flatMap(([id, { status }]) => (status === 'running' ? id : [])));

  const archives = new Map(past.map((cycle) => [cycle.head.id, recordOf(cycle)]));
  const { site, queues } = await playOnward(state, { now, to, archives, assumeEvents, sees });
  const all = new Map([...past.map((cycle) => [cycle.head.id, cycle] as const), ...site.cycles]);
  const cycles = [...all.values()].filter((cycle) => hasTable(cycle.head.table) && isDueBy(cycle, to));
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
  const tables = [...seen.tables.values()].filter(({ record }) => hasTable(record.name));
  const unfinished = cycles.filter(({ head }) => (head.endedAt ?? Infinity) > Math.max(from, now));
  const overdue = bars.filter(({ phase, end }) => phase === 'running' && end === now);
  const definitions = new Map(unfinished.map(({ head, plan }) => [head.table, plan.table]));
  const notes = [
    'Every job is taken to end ok, in its usual time, and nobody is taken to act.',
    assumeEvents ? 'Every awaited outside event is taken to come at once.' : 'No outside event is taken to come.',
    ...site.timings.notesOn([...definitions.values()]),
    overdue.length > 0 &&
      `Past the usual time, and taken to end now: ${listNames(overdue.map(({ table, workload }) => `${table}/${workload}`))}.`,
    site.hasSupposedRecords && 'The jobs of old cycles that are complete are taken to have ended with cc 0.',
    ...passedOverNotes(site, hasTable),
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
    unplaced: isAhead ? unplacedIn(unfinished, causes, isOnSystem, realCycles) : [],
    deadlines: deadlineViews(cycles, causes, {
      isWanted: (at, work) => at >= from && at <= to && (!work || isOnSystem(work)),
      timezone,
    }),
    windows,
    unmade: [
      ...unmadeStarts(
        seen,
        tables,
        (start) => start.plannedAt <= to && (start.plannedAt >= from || (isAhead && 'id' in start)),
      ),
      ...(isAhead ? stoppedBackfills(seen, tables) : []),
    ],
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
