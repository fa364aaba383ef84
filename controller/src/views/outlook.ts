// What is expected of a cycle, and how other tables bear on it. The times count all tables' work, but a job of a table
// that the caller may not see is named only where a trigger that they can read names it.
import type { Instant } from '@estafet/shared/time/types';
import type { OtherJob, UpstreamJob, WorkloadView } from '../contract/shapes/cycles.ts';
import { clockTime } from '../engine/messages/spelling.ts';
import { describeWait, holdUpOf, pathBackFrom } from '../engine/outlook/critical-path.ts';
import type { Outlook } from '../engine/outlook/estimate.ts';
import { latestStartOf, ownLatestStartOf } from '../engine/state/latest-starts.ts';
import type { Cycle, State, Work } from '../engine/state/state.ts';
import { recentOutlookOf } from './recent-outlooks.ts';
import { timeIn } from './times.ts';
import { isHidden, isWorkHidden, wholeOf } from './visible-state.ts';

const UPSTREAM_SHOWN = 50;

function otherJobView(state: State, outlook: Outlook, work: Work, { almanac: { timezone } }: Cycle): OtherJob {
  const { cycle, index, record } = work;
  const { table, date, id, plannedAt } = cycle.head;
  const named = { table, date, workload: record.name };
  if (isWorkHidden(state, work))
    return { ...named, cycle: null, status: null, plannedStart: null, start: null, end: null };
  const { starts, ends } = outlook.timesOf(cycle);
  return {
    ...named,
    cycle: cycle.coming ? null : id,
    status: cycle.coming ?? record.status,
    plannedStart: timeIn(timezone, cycle.coming === 'planned' ? plannedAt : undefined),
    start: timeIn(timezone, starts[index]),
    end: timeIn(timezone, ends[index]),
  };
}

/** The job of another cycle that the critical path now waits for. */
export function waitsForOf(state: State, outlook: Outlook, cycle: Cycle): { waitsFor?: OtherJob } {
  const source = cycle.plan.foreign.size > 0 ? holdUpOf(outlook, outlook.last)?.source : undefined;
  return source ? { waitsFor: otherJobView(state, outlook, source, cycle) } : {};
}

/** The part of the critical path that lies in other cycles, in order. */
export function upstreamOf(state: State, outlook: Outlook, cycle: Cycle): { upstream?: UpstreamJob[] } {
  const upstream: UpstreamJob[] = [];
  let [leadsTo, isReadable] = ['', true];
  for (const work of cycle.plan.foreign.size > 0 ? pathBackFrom(outlook, outlook.last) : []) {
    if (work.cycle === cycle) leadsTo = work.record.name;
    else if (isReadable) upstream.push({ ...otherJobView(state, outlook, work, cycle), leadsTo });
    // What a hidden job waits for is its table's business, even if that is in a table which the caller sees.
    isReadable = work.cycle === cycle || (isReadable && !isWorkHidden(state, work));
    if (upstream.length === UPSTREAM_SHOWN) break;
  }
  return upstream.length > 0 ? { upstream: upstream.reverse() } : {};
}

type Influences = Pick<WorkloadView, 'waitsFor' | 'delay' | 'neededBy'>;

/** What decides the expected start and the latest start of a workload that is still ahead, besides its own cycle. */
export function influencesOn(state: State, outlook: Outlook, work: Work): Influences {
  const { cycle, index } = work;
  const [cause, delay, inherited] = [outlook.causes[index], outlook.delays.get(index), cycle.inherited?.get(index)];
  const isNeeded =
    inherited &&
    inherited.latestStart < ownLatestStartOf(wholeOf(state), work) &&
    !isHidden(state, inherited.from.table);
  return {
    ...(cause && cause.cycle !== cycle && { waitsFor: otherJobView(state, outlook, cause, cycle) }),
    ...(delay && { delay }),
    ...(isNeeded && { neededBy: { ...inherited.from, cycle: inherited.from.cycle ?? null } }),
  };
}

/** For `why`: when a workload that has not started is expected to, and when it must. */
export function describeOutlook(state: State, work: Work, now: Instant): string | undefined {
  const { cycle, index, record } = work;
  if (cycle.head.endedAt !== undefined || (record.status !== 'waiting' && record.status !== 'held')) return undefined;
  const outlook = recentOutlookOf(state, cycle, now);
  const time = (at: Instant): string => clockTime(at, cycle.almanac.timezone, now);
  const [start = Infinity, latest] = [outlook.starts[index], latestStartOf(wholeOf(state), work)];
  const sentences: string[] = [];
  if (start > now && start < Infinity) {
    const holdUp = holdUpOf(outlook, work);
    const wait = holdUp && describeWait(holdUp);
    const cause = wait ? `, as ${holdUp.work === work ? 'it' : holdUp.work.record.name} waits for ${wait}` : '';
    sentences.push(`${record.name} is not expected to start before ${time(start)}${cause}.`);
  }
  if (latest < Infinity) {
    const { neededBy } = influencesOn(state, outlook, work);
    const deadline = neededBy ? `the deadline of ${neededBy.table} ${neededBy.date}` : 'a deadline';
    const must = `${sentences.length > 0 ? 'it' : record.name} ${latest < now ? 'had to' : 'must'}`;
    sentences.push(`To keep ${deadline}, ${must} start by ${time(latest)}.`);
  }
  return sentences.length > 0 ? sentences.join(' ') : undefined;
}
