// Which deadlines a simulation keeps, and why it misses the others.
import { PLANNING_LIMITS } from '@estafet/shared/limits';
import type { Instant } from '@estafet/shared/time/types';
import type { DeadlineView } from '../contract/shapes/site-plan.ts';
import { isBackfill } from '../engine/state/cycle-records.ts';
import { deadlineOf } from '../engine/state/latest-starts.ts';
import type { Cycle, Work } from '../engine/state/state.ts';
import { isSettled } from '../engine/state/verdicts.ts';
import { formatInstant } from '../time/clock.ts';
import { timeIn } from '../views/times.ts';
import { type Causes, endOf, nameOf } from './causes.ts';

interface Due {
  cycle: Cycle;
  work?: Work;
  at: Instant;
  end?: Instant;
}

const NOT_RUN = new Set(['skipped', 'avoided', 'deleted']);

/** Those that are not kept come first. Times are written in `timezone`, or else in that of each table. */
export function deadlineViews(
  cycles: Cycle[],
  causes: Causes,
  { isWanted = () => true, timezone }: { isWanted?: (at: Instant, work?: Work) => boolean; timezone?: string } = {},
): DeadlineView[] {
  const isKept = ({ at, end = Infinity }: Due): boolean => end <= at;
  const all = cycles.flatMap(duesOf).filter(({ at, work }) => isWanted(at, work));
  all.sort((a, b) => Number(isKept(a)) - Number(isKept(b)) || a.at - b.at);
  return all.map((due, index) => {
    const { cycle, work, at, end } = due;
    const { table, date, id } = cycle.head;
    const zone = timezone ?? cycle.almanac.timezone;
    const { verdict, why } = isKept(due)
      ? { verdict: 'kept' as const, why: [] }
      : explain(due, causes, index < PLANNING_LIMITS.explainedDeadlines);
    return {
      ...{ table, date, cycle: id, workload: work?.record.name ?? null, systems: work ? systemsOf(work) : [] },
      ...{ deadline: formatInstant(at, zone), endedAt: timeIn(zone, end), verdict },
      why: why.map((text) => ({ text })),
    };
  });
}

/** Where it ran, or else where it may. */
export function systemsOf({ record, workload }: Work): string[] {
  const system = record.runs.at(-1)?.system;
  return system ? [system] : workload.systems;
}

function duesOf(cycle: Cycle): Due[] {
  const { head, plan, works } = cycle;
  if (!plan.hasDeadlines || isBackfill(head)) return [];
  const end = head.status === 'complete' ? head.endedAt : undefined;
  return [
    { at: deadlineOf(cycle, plan.table.deadline), end },
    ...works
      .filter(({ workload, record }) => workload.deadline && !NOT_RUN.has(record.status))
      .map((work) => ({ work, at: deadlineOf(cycle, work.workload.deadline), end: endOf(work) })),
  ].flatMap(({ at, ...due }) => (at === undefined ? [] : { ...due, cycle, at }));
}

function explain(due: Due, causes: Causes, isTold: boolean): { verdict: DeadlineView['verdict']; why: string[] } {
  const { cycle, work, end } = due;
  if (end !== undefined) {
    const last = isTold ? (work ?? lastToEnd(cycle)) : undefined;
    return { verdict: 'missed', why: last ? causes.storyOf(last) : [] };
  }
  if (cycle.head.closed !== undefined)
    return { verdict: 'missed', why: [`The cycle is closed: ${cycle.head.closed}.`] };
  const open = work ? [work] : cycle.works.filter(({ record }) => !isSettled(record));
  const isBlocked = open.some((each) => !causes.isOnlyLater(each));
  const blockers = [...new Set(open.map((each) => causes.blockerOf(each)))].slice(0, 3);
  const why = blockers.map((blocker) => `${nameOf(blocker)}: ${causes.standingOf(blocker)}`);
  return { verdict: isBlocked ? 'blocked' : 'missed', why };
}

function lastToEnd({ works }: Cycle): Work | undefined {
  const ran = works.filter(({ record }) => record.runs.length > 0);
  return ran.reduce<Work | undefined>(
    (last, each) => (last && (endOf(last) ?? 0) > (endOf(each) ?? 0) ? last : each),
    undefined,
  );
}
