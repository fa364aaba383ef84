// Bounds how many messages one source can cause in a minute, so that it fills neither the store nor the console.
import { ENGINE_LIMITS } from '@estafet/shared/limits';
import { fold } from '@estafet/shared/names';
import { MINUTE_MS } from '@estafet/shared/time/durations';
import type { Instant } from '@estafet/shared/time/types';
import { MESSAGE, post, type Subject } from '../messages/post.ts';
import type { Facts } from '../state/facts.ts';
import type { Allowance, State } from '../state/state.ts';

/** A table or, for lines that belong to none, a system. */
type Source = Pick<Subject, 'table' | 'system'>;

function current(state: State, key: string, now: Instant): Allowance | undefined {
  const allowance = state.allowances.get(key);
  return allowance && now >= allowance.since && now < allowance.since + MINUTE_MS ? allowance : undefined;
}

/** Counts one more, and returns which it is of its minute. */
export function countInMinute(state: State, key: string, now: Instant): number {
  const allowance = current(state, key, now) ?? { since: now, count: 0 };
  state.allowances.set(key, allowance);
  return ++allowance.count;
}

function keyOf({ table, system = '' }: Source): string {
  return fold(table === undefined ? `lines on ${system}` : `lines of ${table}`);
}

export function describeFlood({ table, system }: Source): string {
  const source = table === undefined ? `The logs and programs of ${system}` : `The jobs and rules of ${table}`;
  return `${source} write more than ${ENGINE_LIMITS.linesPerMinute} messages a minute. The rest are not kept, though triggers and rules hear them.`;
}

/** For a message that holds a line from a job, a log or a rule. */
export function* postLine(state: State, id: string, text: string, subject: Subject, now: Instant): Facts {
  const excess = countInMinute(state, keyOf(subject), now) - ENGINE_LIMITS.linesPerMinute;
  if (excess <= 0) yield* post(state, id, text, subject, now);
  else if (excess === 1) yield* post(state, MESSAGE.linesPassedOver, describeFlood(subject), subject, now);
}

/** When the minute began, if more lines have come in it than are kept. */
export function floodedSince(state: State, source: Source, now: Instant): Instant | undefined {
  const allowance = current(state, keyOf(source), now);
  return allowance && allowance.count > ENGINE_LIMITS.linesPerMinute ? allowance.since : undefined;
}
