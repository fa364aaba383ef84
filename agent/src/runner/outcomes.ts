// How exit statuses become results, and results a job's end.
import { constants } from 'node:os';
import type { JobEnded } from '@estafet/protocol/events';
import { stepLabel } from '@estafet/protocol/jobs';
import { ABEND, combine, describeOutcome, meets } from '@estafet/shared/conditions';
import { messageOf } from '@estafet/shared/errors';
import { formatDuration } from '@estafet/shared/time/durations';
import type { Exit, JobError } from '../job/job.ts';
import type { RunRecord, StepEffect } from './run-record.ts';

const SIGNAL_ABENDS: Record<string, string> = { SIGSEGV: 'S0C4', SIGBUS: 'S0C4', SIGILL: 'S0C1', SIGFPE: 'S0C9' };
const OTHER_SIGNAL = 'SEC6';

/** A shell reports signal n as 128 + n. */
export function exitOf(status: number, step: string): { exit: Exit; reason?: string } {
  if (status < 129 || status > 159) return { exit: { cc: status, abend: null } };
  const signal = Object.entries(constants.signals).find(([, number]) => number === status - 128)?.[0];
  return {
    exit: { cc: null, abend: SIGNAL_ABENDS[signal ?? ''] ?? OTHER_SIGNAL },
    reason: `Step ${step} was ended by ${signal ?? 'a signal'} (status ${status}).`,
  };
}

export function faultOf(error: unknown): Required<StepEffect> {
  // Not by its class: code that is loaded on demand may have a copy of its own.
  const { abend = ABEND.cannotStart } = error instanceof Error ? (error as Partial<JobError>) : {};
  return { abend, reason: messageOf(error) };
}

export function explainStop(abend: string, subject: string, timeoutMs: number | undefined): string {
  if (abend === ABEND.cancelled) return 'It was cancelled.';
  return `${subject} reached its time limit${timeoutMs === undefined ? '' : ` of ${formatDuration(timeoutMs)}`}.`;
}

/** Why the next step must not start, whatever its `if` says. */
export function barrierOf({ acceptance: { order }, progress, steps, next }: RunRecord): StepEffect | undefined {
  const last = steps.at(-1);
  // A step that was barred or that broke the job bars the rest.
  if (last && (last.abend !== undefined || last.isBarred)) return {};
  const result = last?.event.result;
  if (result?.abend === ABEND.cancelled) return {};
  if (next > (progress.plan?.to ?? 0)) return { reason: `It was to run only as far as step ${order.restart?.toStep}.` };
  if (result && result.startedAt !== null && order.cancelOn?.split(',').some((condition) => meets(condition, result))) {
    return { reason: `Step ${stepLabel(result)} ended with ${describeOutcome(result)}, so no later step was started.` };
  }
  const { stop } = progress;
  return stop === undefined ? undefined : { abend: stop, reason: explainStop(stop, 'The job', order.timeoutMs) };
}

/** `fault` is what went wrong outside any step. */
export function verdictOf(record: RunRecord, fault: StepEffect = {}): Omit<JobEnded, 'type' | 'runId' | 'at'> {
  const remarks = [...record.steps, fault];
  const abends = [...record.results, ...remarks].flatMap(({ abend }) => abend ?? []);
  const { cc, abend, failed } = combine([...record.keptResults, ...record.results]);
  const reasons = new Set(remarks.flatMap(({ reason }) => reason ?? []));
  return {
    cc,
    // A cancel is a person's decision, and must set off no recovery that an earlier abend would have.
    abend: abends.includes(ABEND.cancelled) ? ABEND.cancelled : (abend ?? abends[0] ?? null),
    failed: failed || abends.length > 0,
    ...(reasons.size > 0 && { reason: [...reasons].join('\n') }),
  };
}
