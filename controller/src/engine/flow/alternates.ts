// Sends a system's waiting work to its alternate when its agent stays away, and back when it returns.
// An absence counts only while the alternate is connected. So when all agents are away at once, as in a takeover or with
// the gateway off, the first to come back does not get the others' work.
import { formatDuration } from '@estafet/shared/time/durations';
import type { Instant } from '@estafet/shared/time/types';
import { MESSAGE, post } from '../messages/post.ts';
import type { Facts } from '../state/facts.ts';
import { moveDueOf, routeFrom } from '../state/placement.ts';
import type { State, System } from '../state/state.ts';

export function* reviewAlternate(state: State, system: System, now: Instant): Facts {
  const { name, connected, since, whenAway } = system.record;
  if (!whenAway || connected !== (whenAway.isInForce ?? false)) return;
  if (connected) {
    yield { type: 'alternate-set', system: name, whenAway: { ...whenAway, isInForce: undefined } };
    const text = `${name} is back, and its work no longer goes to ${whenAway.system}.`;
    return yield* post(state, MESSAGE.workReturned, text, { system: name }, now);
  }
  const due = moveDueOf(state, system);
  if (due === undefined) {
    for (const other of routeFrom(state, system).slice(1)) other.dependents.add(system);
  } else if (now < due) state.timers.wake(state.agenda.systems, system, due);
  else {
    yield { type: 'alternate-set', system: name, whenAway: { ...whenAway, isInForce: true } };
    const absence = formatDuration(now - (since ?? whenAway.at));
    const text = `${name} has been away for ${absence}, so its waiting work goes to ${whenAway.system} until it is back.`;
    yield* post(state, MESSAGE.workMoved, text, { system: name }, now);
  }
}
