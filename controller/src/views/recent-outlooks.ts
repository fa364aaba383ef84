// Consoles and `wait` ask for a cycle's outlook every second, which for a huge cycle would leave no time for dispatch.
// So they share one for a while, and a handler that can wait has it worked out with pauses.
import type { Clock } from '@estafet/shared/clock';
import type { Instant } from '@estafet/shared/time/types';
import { Estimate, estimateOf, type Outlook } from '../engine/outlook/estimate.ts';
import { costOf, restMs } from '../engine/state/pace.ts';
import type { Cycle, State } from '../engine/state/state.ts';
import { nextTurn } from '../lib/pauses.ts';
import { wholeOf } from './visible-state.ts';

const LEAST_REST_MS = 250;
const WORKLOADS_PER_TURN = 1000;

const outlooks = new WeakMap<Cycle, { outlook: Outlook; at: Instant; keptMs: number; changes: number }>();
const underWay = new WeakMap<Cycle, Promise<void>>();

/** A cycle that has come to rest is looked at closely, so its outlook must not be from before a change. */
function sharedOutlookOf(state: State, cycle: Cycle, now: Instant, mayShare: boolean): Outlook | undefined {
  const last = outlooks.get(cycle);
  const isRecent = last && Math.abs(now - last.at) < last.keptMs;
  return isRecent && (mayShare || last.changes === state.changes) ? last.outlook : undefined;
}

function keep(state: State, cycle: Cycle, estimate: Estimate, at: Instant): Outlook {
  const spent = estimate.cost;
  const outlook = estimate.outlookOf(cycle);
  // What it waits for in other tables may have been worked out for an earlier caller.
  const cost = cycle.plan.foreign.size > 0 ? estimate.cost : estimate.cost - spent;
  const keptMs = restMs(Math.max(cost, costOf(cycle)));
  if (keptMs >= LEAST_REST_MS) outlooks.set(cycle, { outlook, at, keptMs, changes: state.changes });
  else outlooks.delete(cycle);
  return outlook;
}

export function recentOutlookOf(
  seen: State,
  cycle: Cycle,
  now: Instant,
  mayShare = cycle.head.status === 'active',
): Outlook {
  const state = wholeOf(seen);
  return sharedOutlookOf(state, cycle, now, mayShare) ?? keep(state, cycle, estimateOf(state, now), now);
}

/** After it, `recentOutlookOf` has little to do. A small cycle needs no preparing. */
export async function prepareOutlook(
  seen: State,
  cycle: Cycle,
  clock: Clock,
  mayShare = cycle.head.status === 'active',
): Promise<void> {
  const state = wholeOf(seen);
  const isHuge = cycle.head.endedAt === undefined && restMs(costOf(cycle)) >= LEAST_REST_MS;
  if (!isHuge || sharedOutlookOf(state, cycle, clock.now(), mayShare)) return;
  if (!underWay.has(cycle))
    underWay.set(
      cycle,
      workOut(state, cycle, clock).finally(() => underWay.delete(cycle)),
    );
  await underWay.get(cycle);
}

/** Jobs go on meanwhile, so its times are of slightly different moments. It gives up on a greater change than that. */
async function workOut(state: State, cycle: Cycle, clock: Clock): Promise<void> {
  const [{ id, status }, tables] = [cycle.head, [...state.tables.keys()]];
  const isSame = (): boolean =>
    state.cycles.get(id) === cycle && cycle.head.status === status && tables.every((key) => state.tables.has(key));
  const estimate = new Estimate(state, clock.now());
  const steps = estimate.prepare(cycle);
  for (let count = 1; !steps.next().done; count++) {
    if (count % WORKLOADS_PER_TURN > 0) continue;
    await nextTurn(clock);
    if (!isSame()) return;
  }
  keep(state, cycle, estimate, clock.now());
}
