// What most likely becomes of a workload that a command has acted on. It is played on a copy of the state.
import type { RunEvent } from '@estafet/protocol/events';
import { ABEND } from '@estafet/shared/conditions';
import type { Instant } from '@estafet/shared/time/types';
import { stepUnderWay } from '../flow/reruns.ts';
import { hearOfRun } from '../flow/run-events.ts';
import { isBypassPending } from '../state/waits.ts';
import { setConditionsOf } from '../triggers/conditions.ts';
import type { Facts } from '../state/facts.ts';
import { about, lastRun, runIdOf, systemOf } from '../state/lookup.ts';
import type { State, Work } from '../state/state.ts';
import { isLikelyToStart, stalledIn } from './prospects.ts';

/** A cancelled job ends with its abend, a bypass takes effect unless it is stalled, and a run that was asked for ends ok. */
export function* likelyResultsOf(state: State, works: Set<Work>, now: Instant): Facts {
  const bypassing = new Set([...works].filter(isBypassPending).map(({ cycle }) => cycle));
  const stalled = new Set([...bypassing].flatMap((cycle) => [...stalledIn(cycle)]));
  for (const work of works) if (!stalled.has(work)) yield* likelyResultOf(state, work, now);
}

function* likelyResultOf(state: State, work: Work, now: Instant): Facts {
  const { status, flag, runs } = work.record;
  if (status === 'running' && lastRun(work).cancelling) return yield* endCancelled(state, work, now);
  if (status === 'waiting' && flag?.kind === 'bypass') {
    const next = { by: 'force', text: 'a preview', from: 1, regardless: true } as const;
    return yield { type: 'run-requested', ...about(work), next, at: now };
  }
  const hasJustStarted = status === 'running' && runs.at(-1)?.orderedAt === now;
  if (!hasJustStarted && !isLikelyToStart(work)) return;
  yield {
    type: 'result-declared',
    ...about(work),
    outcome: { cc: 0, abend: null, failed: false },
    by: 'a preview',
    at: now,
  };
  yield* setConditionsOf(state, work, now);
}

function* endCancelled(state: State, work: Work, now: Instant): Facts {
  const run = lastRun(work);
  if (run.system === null) return;
  const common = { runId: runIdOf(state, work), at: now };
  const outcome = { cc: null, abend: ABEND.cancelled, failed: true };
  const step = stepUnderWay(run);
  const result = step && { ...step, ...outcome, number: run.from + run.results.length, startedAt: now, endedAt: now };
  const events: RunEvent[] = result ? [{ type: 'step-ended', ...common, result }] : [];
  events.push({ type: 'job-ended', ...common, ...outcome });
  for (const event of events) yield* hearOfRun(state, systemOf(state, run.system), event, now, now);
}
