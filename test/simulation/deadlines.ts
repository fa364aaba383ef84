// What holds of deadlines and their alerts, whatever the durations, the queues and the clock do.
import { Estimate } from '../../controller/src/engine/outlook/estimate.ts';
import { isBackfill } from '../../controller/src/engine/state/cycle-records.ts';
import { expectedMs } from '../../controller/src/engine/state/durations.ts';
import { latestStartOf } from '../../controller/src/engine/state/latest-starts.ts';
import { findWork } from '../../controller/src/engine/state/lookup.ts';
import type { State, Work } from '../../controller/src/engine/state/state.ts';
import { clockTime, DATES } from './tables.ts';
import { START } from './timeline.ts';
import type { World } from './world.ts';

export const BEHIND = 'behind';
/** A miss by less than this may have come about since the engine last looked. */
const PLAIN_MISS_MS = 600_000;

/** Left to chance, few seeds would have a start to come whose deadline lies behind work that is under way. */
export function planDeadlines({ dice, operator, tables }: World) {
  if (!dice.percent(30)) return;
  const text = JSON.stringify({
    name: BEHIND,
    schedule: { at: clockTime(START + dice.pick([4000, 16_000])), dates: { from: DATES[0], to: DATES[0] } },
    workloads: [{ name: 'J0', after: { job: 'J0', table: tables[0].name }, deadline: '10s' }],
  });
  operator.give(['loadTables', { sources: [{ file: `${BEHIND}.json`, text }] }]);
}

/** The state is as it was before the fact. */
export function deadlineFault(state: State, { alert }, count: (what: string) => void) {
  if (alert?.kind !== 'late' && alert?.kind !== 'overdue') return undefined;
  const cycle = state.cycles.get(alert.cycle);
  if (cycle) return isBackfill(cycle.head) ? `A backfill's cycle is ${alert.kind}: ${alert.text}` : undefined;
  const { lateStart } = state.tables.get(alert.table.toLowerCase())!.record;
  if (!(alert.plannedAt > alert.at)) return `This is about neither a cycle nor a coming start: ${alert.text}`;
  if (lateStart?.plannedAt === alert.plannedAt) return `A coming start is late twice: ${alert.text}`;
  count('coming starts called late');
}

const isUntouched = ({ record }: Work) => record.status === 'waiting' && !record.flag && !record.next;

/** The job of another table whose end it plainly waits for, if that is on its first run or has yet to start. */
function awaitedBy(state: State, work: Work) {
  const { cycle, index } = work;
  for (const [{ slot, trigger }, ...others] of cycle.plan.groupsOf(index)) {
    if (trigger.kind !== 'job' || !trigger.table || others.length > 0 || cycle.tally.verdict(slot) !== 'open') continue;
    const entry = state.tables.get(trigger.table)?.record.ledger.findLast(({ date }) => date === cycle.head.date);
    const other = entry && !entry.closed ? state.cycles.get(entry.id) : undefined;
    const job = other && other.head.only === undefined ? findWork(other, trigger.job) : undefined;
    const isOnFirstRun =
      job?.record.status === 'running' && job.record.runs.length === 1 && job.record.runs[0].from === 1;
    if (job && job.workload.type !== 'stc' && !job.record.flag && (isOnFirstRun || isUntouched(job))) return job;
  }
}

/** Of a leader that has done all that is due. The bounds are worked out here, from the two jobs alone. */
export function crossTableFault(state: State, now: number, count: (what: string) => void) {
  for (const work of [...state.cycles.values()].flatMap(({ works }) => works)) {
    const { cycle, workload, index } = work;
    const { head } = cycle;
    if (!workload.deadline || !('afterMs' in workload.deadline) || !isUntouched(work)) continue;
    const job = head.closed === undefined && !isBackfill(head) && awaitedBy(state, work);
    if (!job) continue;
    const name = `${workload.name} of ${head.id}, which waits for ${job.record.name} of ${job.cycle.head.id},`;
    const deadline = head.plannedAt + workload.deadline.afterMs;
    const ms = expectedMs(state.tables.get(job.cycle.head.table)!, job.workload) ?? 0;
    const startedAt = job.record.runs[0]?.startedAt;
    // If the clock has been set, the time of its start says nothing of how long it has run.
    const earliest =
      startedAt !== undefined && job.cycle.head.clockSetMs !== undefined ? now : Math.min(now, startedAt ?? now) + ms;
    const expected = new Estimate(state, now).outlookOf(cycle).starts[index];
    if (expected < earliest) return `${name} is expected ${earliest - expected} ms before that can end.`;
    // Latest starts are not worked out again when another cycle's run changes a learned duration.
    const isLearned = ms !== job.workload.durationMs;
    if (latestStartOf(state, job) > deadline - (isLearned ? 0 : ms)) return `${name} has not given it a latest start.`;
    count('deadlines behind another table');
    // If it was not expected to run at all, the engine may take a minute to see that it will.
    const isSure = !job.workload.when && !workload.when && workload.after.length === 1;
    if (!isSure || expected === Infinity || earliest < Math.max(now, deadline) + PLAIN_MISS_MS) continue;
    if (!head.alerts.some((alert) => alert.workload === workload.name && ['late', 'overdue'].includes(alert.kind)))
      return `${name} will miss its deadline, and is not called late.`;
    count('jobs late behind another table');
  }
}
