// A workload's exceptions, tested as a step ends and before that step triggers anything.
import { describeOutcome, meets, type Outcome } from '@estafet/shared/conditions';
import { ENGINE_LIMITS } from '@estafet/shared/limits';
import type { Instant } from '@estafet/shared/time/types';
import { lineOfCycle } from '../triggers/command-lines.ts';
import { deliver } from '../triggers/deliveries.ts';
import type { Facts } from '../state/facts.ts';
import { about, cycleOf, isLoaded, lastRun, tableOf } from '../state/lookup.ts';
import type { State, Work } from '../state/state.ts';
import { recordOf } from '../state/tracking.ts';
import { numberedId } from './cycle-ids.ts';
import { closeCycle, haltCycle, obstacleToOpening, openCycle } from './cycles.ts';
import { reportLeftBehind } from './date-changes.ts';
import { spareOnceSteps } from './once-steps.ts';

export function* applyExceptions(state: State, work: Work, outcome: Outcome, step: number, now: Instant): Facts {
  const { cycle, record, workload } = work;
  for (const { cc, do: action, command = '' } of workload.exceptions ?? []) {
    if (!meets(cc, outcome) || cycle.head.closed !== undefined) continue;
    const cause = `${record.name} met an exception with ${describeOutcome(outcome)}`;
    if (action === 'command') {
      yield* deliver(state, { ...lineOfCycle(cycle, command), by: `an exception of ${record.name}` }, now);
    } else if (action === 'halt') yield* haltCycle(state, cycle, cause, now);
    else if (action === 'refresh') yield* closeCycle(state, cycle, cause, now);
    else if (action === 'restart') yield* startAfresh(state, work, cause, now);
    else {
      // Under `cancel` the agent has stopped the job itself.
      const { muted } = lastRun(work);
      if (muted?.by === 'exception') continue;
      yield { type: 'run-muted', ...about(work), muted: { from: muted?.from ?? step, by: 'exception' } };
    }
  }
}

function* startAfresh(state: State, work: Work, cause: string, now: Instant): Facts {
  const { cycle } = work;
  const { date, plannedAt, values, pipelining, backfill, only } = cycle.head;
  const table = tableOf(state, cycle.head.table);
  const restarts = table.record.ledger.filter((entry) => entry.date === date && entry.origin === 'exception').length;
  if (restarts >= ENGINE_LIMITS.restartsPerDate) {
    return yield* haltCycle(state, cycle, `${cause}, and the date has been restarted ${restarts} times already`, now);
  }
  if (!isLoaded(table) || obstacleToOpening(state, table, date) !== undefined) {
    return yield* haltCycle(state, cycle, `${cause}, and no new cycle can be started`, now);
  }
  yield* closeCycle(state, cycle, cause, now);
  const origin = { kind: 'exception', ...about(work) } as const;
  const id = numberedId(table, date, now);
  yield* openCycle(state, table, { id, date, plannedAt, origin, values, pipelining, backfill, only }, now);
  yield* reportLeftBehind(state, cycle, cycleOf(state, id), now);
  if (backfill !== undefined)
    yield* spareOnceSteps(cycleOf(state, id), { records: [recordOf(cycle)], hasGaps: false }, now);
}
