// Triggers on a time of day, which is read for the cycle's date as the opening of a window is.
import type { Instant } from '@estafet/shared/time/types';
import { formatTimeOfDay } from '@estafet/shared/time/durations';
import type { Facts } from '../state/facts.ts';
import { isWaived } from '../state/left-out.ts';
import { about, workAt } from '../state/lookup.ts';
import type { Cycle, State } from '../state/state.ts';
import { hasStarted } from '../state/verdicts.ts';
import { instantOf } from '../state/waits.ts';

/** If the clock is set back, one that was met is open again. */
export function* judgeTime(state: State, cycle: Cycle, key: string, now: Instant): Facts {
  const edges = cycle.plan.listening.get(key) ?? [];
  const trigger = edges[0]?.trigger;
  if (trigger?.kind !== 'time' || cycle.head.closed !== undefined) return;
  const at = instantOf(cycle, trigger);
  if (now < at) state.timers.wake(state.agenda.outsides, cycle, at);
  const heard = now < at ? null : ({ verdict: 'met', at, actual: `${formatTimeOfDay(trigger.at)} has come` } as const);
  for (const { slot, target } of edges) {
    const work = workAt(cycle, target);
    if (isWaived(work, trigger)) continue;
    if (hasStarted(work.record) || (cycle.tally.verdict(slot) === 'met') === (heard !== null)) continue;
    yield { type: 'trigger-judged', ...about(work), key, heard };
  }
}
