// Raises `long-running`.
import { formatDuration } from '@estafet/shared/time/durations';
import type { Instant } from '@estafet/shared/time/types';
import { raise } from '../messages/post.ts';
import { cycleName } from '../messages/spelling.ts';
import type { Facts } from '../state/facts.ts';
import { lastRun, tableOf } from '../state/lookup.ts';
import type { State, Work } from '../state/state.ts';
import { expectedMs, startOfRun } from '../state/durations.ts';

const LONG_RUNNING = { factor: 2, leastExtraMs: 10_000 };

export function* watchDuration(state: State, work: Work, now: Instant): Facts {
  const { cycle, workload, record } = work;
  const startedAt = startOfRun(lastRun(work));
  if (startedAt === undefined || workload.type === 'stc') return;
  const usualMs = expectedMs(tableOf(state, cycle.head.table), workload);
  if (usualMs === undefined) return;
  const limit = startedAt + Math.max(usualMs * LONG_RUNNING.factor, usualMs + LONG_RUNNING.leastExtraMs);
  if (now < limit) return state.timers.wake(state.agenda.works, work, limit);
  const times = `${formatDuration(now - startedAt)}; it usually takes ${formatDuration(usualMs)}`;
  const text = `${record.name} of ${cycleName(cycle)} has run for ${times}.`;
  yield* raise(state, 'long-running', text, { cycle, work, run: record.runs.length }, now);
}
