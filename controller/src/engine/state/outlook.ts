// When the workloads of a cycle can be expected, and how late each may start.
// It assumes the best: that jobs end ok, that a failure is mended now, that outside events come now, and that slots
// and resources are free. So a deadline that it shows as missed will be missed.
import { meets } from '@estafet/shared/conditions';
import { nextInstantAt } from '../../time/clock.ts';
import type { Instant } from '@estafet/shared/time/types';
import type { Deadline, JobTrigger } from '../../table/definition.ts';
import { decidingOf } from '../../table/quorum.ts';
import { givesUp, instantOf, windowOf } from './waits.ts';
import { tableOf, workAt } from './lookup.ts';
import { type Edge, isInside, quorumOf } from './plan.ts';
import type { Cycle, State, Table, Work } from './state.ts';
import { isSettled } from './verdicts.ts';
import { expectedMs, shareBefore, shareUntil } from './durations.ts';

/** By workload index. One that is not expected to run starts and ends at Infinity. */
export interface Outlook {
  starts: Float64Array;
  ends: Float64Array;
  end: Instant;
  /** The chain of workloads that decides the end. */
  criticalPath: number[];
}

const TRIGGERS_PER_MS_OF_REST = 40;
const SUCCESS = { cc: 0, abend: null, failed: false };

/** It counts from the planned start, so that a cycle that starts late does not gain a day. */
export function deadlineOf({ head, almanac }: Cycle, deadline: Deadline | undefined): Instant | undefined {
  if (deadline === undefined) return undefined;
  return 'at' in deadline
    ? nextInstantAt(almanac.timezone, deadline.at, head.plannedAt)
    : head.plannedAt + deadline.afterMs;
}

function isLikely({ cc = 'ok' }: JobTrigger): boolean {
  return meets(cc, SUCCESS);
}

function durationOf(table: Table, { workload, record }: Work): number {
  const takesNoTime = record.flag?.kind === 'bypass' || record.flag?.kind === 'delete' || record.status === 'avoided';
  return takesNoTime || workload.type === 'stc' ? 0 : (expectedMs(table, workload) ?? 0);
}

/** The share of its job that the present or coming run leaves out, as it begins at a later step. */
function keptShareOf(table: Table, { workload, record }: Work): number {
  const from = record.status === 'waiting' ? record.next?.from : record.runs.at(-1)?.from;
  return shareBefore(table, workload, from ?? 1);
}

/** Infinity for a workload on which no deadline depends. */
export function latestStartOf(state: State, { cycle, index }: Work): Instant {
  if (!cycle.plan.hasDeadlines) return Infinity;
  return (cycle.latestStarts ??= latestStarts(tableOf(state, cycle.head.table), cycle))[index] ?? Infinity;
}

function latestStarts(table: Table, cycle: Cycle): Float64Array {
  const { plan } = cycle;
  const latest = new Float64Array(cycle.works.length).fill(Infinity);
  const cycleDeadline = deadlineOf(cycle, plan.table.deadline) ?? Infinity;
  for (const index of plan.order.toReversed()) {
    const work = workAt(cycle, index);
    if (work.record.status === 'avoided') continue;
    const ms = durationOf(table, work);
    let start = Math.min(cycleDeadline, deadlineOf(cycle, work.workload.deadline) ?? Infinity) - ms;
    for (const { target, trigger } of plan.edgesFrom(index)) {
      const leadMs = Math.round(ms * shareUntil(table, work.workload, trigger));
      if (isLikely(trigger)) start = Math.min(start, (latest[target] ?? Infinity) - leadMs);
    }
    latest[index] = start;
  }
  return latest;
}

/** An outlook goes through every trigger. Made no more often than this, it takes a few hundredths of the time. */
export function outlookRestMs({ plan, works }: Cycle): number {
  return (plan.slotCount + works.length) / TRIGGERS_PER_MS_OF_REST;
}

export function outlookOf(state: State, cycle: Cycle, now: Instant): Outlook {
  const table = tableOf(state, cycle.head.table);
  const { plan, tally, works } = cycle;
  const starts = new Float64Array(works.length).fill(Infinity);
  const ends = new Float64Array(works.length).fill(Infinity);
  const via = new Int32Array(works.length).fill(-1);

  const whenMet = ({ slot, trigger }: Edge): { at: Instant; source: number } | undefined => {
    const verdict = tally.verdict(slot);
    if (verdict === 'gone') return undefined;
    if (verdict === 'never') return { at: Infinity, source: -1 };
    if (trigger.kind === 'time') return { at: instantOf(cycle, trigger), source: -1 };
    if (!isInside(trigger)) return { at: verdict === 'met' ? -Infinity : now, source: -1 };
    const source = plan.indexOf(trigger.job);
    const [start = Infinity, end = Infinity] = [starts[source], ends[source]];
    if (start === Infinity) return { at: verdict === 'met' ? -Infinity : Infinity, source: -1 };
    const work = workAt(cycle, source);
    const share = cycle.head.pipelining || trigger.on ? shareUntil(table, work.workload, trigger) : 1;
    const kept = keptShareOf(table, work);
    const at = share <= kept ? start : start + Math.round(((end - start) * (share - kept)) / (1 - kept));
    if (verdict === 'met') return { at: Math.min(at, now), source };
    return { at: isLikely(trigger) ? Math.max(at, now) : Infinity, source };
  };

  const whenTriggered = (work: Work): Instant => {
    const { index } = work;
    let latest = -Infinity;
    for (const edges of plan.groupsOf(index)) {
      const deciding = decidingOf(quorumOf(plan, edges), edges.map(whenMet));
      if (deciding && deciding.at > latest) [latest, via[index]] = [deciding.at, deciding.source];
    }
    for (const edge of work.record.next && tally.awaitsRerun(index) ? plan.groupsOf(index).flat() : []) {
      const rerun = tally.isOpenForRerun(edge.slot) ? whenMet(edge) : undefined;
      if (rerun && rerun.at > latest && rerun.at < Infinity) [latest, via[index]] = [rerun.at, rerun.source];
    }
    return latest;
  };

  for (const index of plan.order) {
    const work = workAt(cycle, index);
    const { record } = work;
    const run = record.runs.at(-1);
    const ms = Math.round(durationOf(table, work) * (1 - keptShareOf(table, work)));
    if (run && record.status === 'running') {
      const start = (starts[index] = run.startedAt ?? now);
      ends[index] = work.workload.type === 'stc' ? start : Math.max(now, start + ms);
    } else if (record.status === 'ok' || record.status === 'bypassed' || record.handled) {
      starts[index] = run?.startedAt ?? record.since;
      ends[index] = run?.endedAt ?? record.since;
    } else if (!isSettled(record)) {
      const triggeredAt = record.next?.regardless ? now : whenTriggered(work);
      const { opens = 0, closes = Infinity } = windowOf(work);
      const start = Math.max(now, triggeredAt, record.next?.notBefore ?? 0, opens);
      if (start > closes && givesUp(work) && !record.flag) continue;
      starts[index] = start;
      ends[index] = start + ms;
      continue;
    }
    // A retry has no job for its cause, but the run before it had.
    const job = record.runs.findLast(({ cause }) => cause.job !== undefined)?.cause.job;
    via[index] = job === undefined ? -1 : plan.indexOf(job);
  }
  return { starts, ends, ...criticalPathOf(ends, via, cycle.head.openedAt) };
}

function criticalPathOf(ends: Float64Array, via: Int32Array, start: Instant): Pick<Outlook, 'end' | 'criticalPath'> {
  let [last, end] = [-1, start];
  ends.forEach((at, index) => {
    if (at !== Infinity && at >= end) [last, end] = [index, at];
  });
  // A set, as reruns in a loop of `any` can make two workloads each other's cause.
  const path = new Set<number>();
  for (let index = last; index >= 0 && !path.has(index); index = via[index] ?? -1) path.add(index);
  return { end, criticalPath: [...path].reverse() };
}
