// Raises `late` when a miss can be foreseen, `overdue` when it has happened, and `long-running`.
import { formatDuration } from '@estafet/shared/time/durations';
import type { Instant } from '@estafet/shared/time/types';
import { raise } from '../messages/post.ts';
import { clockTime, cycleName } from '../messages/spelling.ts';
import type { Facts } from '../state/facts.ts';
import { lastRun, tableOf, workAt } from '../state/lookup.ts';
import type { Cycle, State, Work } from '../state/state.ts';
import { isSettled } from '../state/verdicts.ts';
import { expectedMs } from '../state/durations.ts';
import { deadlineOf, outlookOf, outlookRestMs } from '../state/outlook.ts';

/** Slack runs out no faster than the clock, so it is looked at when it could be gone; a failure can take more at once. */
const LOOK_AGAIN_MS = { least: 250, most: 60_000 };
const LONG_RUNNING = { factor: 2, leastExtraMs: 10_000 };

export function* watchDeadlines(state: State, cycle: Cycle, now: Instant): Facts {
  const { plan, head, almanac } = cycle;
  if (!plan.hasDeadlines || head.endedAt !== undefined) return;
  const outlook = outlookOf(state, cycle, now);
  const time = (at: Instant): string => clockTime(at, almanac.timezone, now);
  let nextLookMs = Infinity;

  function* watch(deadline: Instant | undefined, end: Instant, work?: Work): Facts {
    if (deadline === undefined) return;
    const name = work ? `${work.record.name} of ${cycleName(cycle)}` : cycleName(cycle);
    const about = { cycle, work };
    if (now <= deadline)
      nextLookMs = Math.min(nextLookMs, deadline + 1 - now, end > deadline ? Infinity : deadline - end);
    if (end === Infinity) return;
    if (now > deadline)
      return yield* raise(state, 'overdue', `${name} has not ended by ${time(deadline)}.`, about, now);
    if (end <= deadline) return;
    const holdUp = outlook.criticalPath.map((index) => workAt(cycle, index)).find(({ record }) => !isSettled(record));
    const cause = holdUp && !work ? ` The critical path goes on from ${holdUp.record.name}.` : '';
    const proof = time(end) === time(deadline) ? 'its slack has run out' : `it cannot end before ${time(end)}`;
    const text = `${name} will miss its deadline of ${time(deadline)}: ${proof}.${cause}`;
    yield* raise(state, 'late', text, about, now);
  }

  yield* watch(deadlineOf(cycle, plan.table.deadline), outlook.end);
  for (const work of cycle.works) {
    if (!work.workload.deadline || isSettled(work.record)) continue;
    yield* watch(deadlineOf(cycle, work.workload.deadline), outlook.ends[work.index] ?? Infinity, work);
  }
  if (nextLookMs === Infinity) return;
  const waitMs = Math.min(
    Math.max(nextLookMs, LOOK_AGAIN_MS.least, Math.floor(outlookRestMs(cycle))),
    LOOK_AGAIN_MS.most,
  );
  state.timers.wake(state.agenda.deadlines, cycle, now + waitMs);
}

export function* watchDuration(state: State, work: Work, now: Instant): Facts {
  const { cycle, workload, record } = work;
  const { startedAt } = lastRun(work);
  if (startedAt === undefined || workload.type === 'stc') return;
  const usualMs = expectedMs(tableOf(state, cycle.head.table), workload);
  if (usualMs === undefined) return;
  const limit = startedAt + Math.max(usualMs * LONG_RUNNING.factor, usualMs + LONG_RUNNING.leastExtraMs);
  if (now < limit) return state.timers.wake(state.agenda.works, work, limit);
  const times = `${formatDuration(now - startedAt)}; it usually takes ${formatDuration(usualMs)}`;
  const text = `${record.name} of ${cycleName(cycle)} has run for ${times}.`;
  yield* raise(state, 'long-running', text, { cycle, work, run: record.runs.length }, now);
}
