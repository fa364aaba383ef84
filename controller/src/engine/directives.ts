// What agents are told to do: when a fact calls for it, and again for as long as they have not answered.
import type { JobOrder } from '@estafet/protocol/jobs';
import { fold, sameName } from '@estafet/shared/names';
import { formatInstant } from '../time/clock.ts';
import type { Directive } from '../gateway/host.ts';
import { restartAfter, spentStepsOf, startingPoint, withPrecedent } from './flow/reruns.ts';
import { orderFor } from './flow/orders.ts';
import type { Run } from './state/cycle-records.ts';
import type { Fact } from './state/facts.ts';
import { cycleOf, findWork, lastRun, orderIdOf, required, runIdOf } from './state/lookup.ts';
import type { Cycle, State, Work } from './state/state.ts';

export interface AddressedDirective {
  system: string;
  directive: Directive;
}

/** What an agent must be told of a fact that has just been applied. */
export function directiveFor(state: State, fact: Fact): AddressedDirective | undefined {
  switch (fact.type) {
    case 'run-ordered':
    case 'run-cancelling': {
      const work = required(findWork(cycleOf(state, fact.cycle), fact.workload), `workload ${fact.workload}`);
      const { system } = lastRun(work);
      return system === null ? undefined : { system, directive: directiveOf(state, work) };
    }
    case 'errand-ordered': {
      const { system, order } = required(state.singleJobs.get(fact.runId), `job ${fact.runId}`);
      return { system, directive: { type: 'execute', order } };
    }
    case 'question-answered': {
      const { system, id } = required(state.questions.get(fact.number), `question ${fact.number}`);
      return { system, directive: { type: 'reply', questionId: id, text: fact.text } };
    }
    default:
      return undefined;
  }
}

export function unanswered(state: State, name: string): Directive[] {
  const system = state.systems.get(fold(name));
  const directives: Directive[] = [];
  if (!system) return directives;
  // These go first, as the runs that take their place may be among the orders.
  for (const runId of system.record.toStop ?? []) directives.push({ type: 'cancel', runId });
  for (const [runId, work] of system.runs) {
    const { startedAt, cancelling, identity } = lastRun(work);
    if (identity !== system.record.identity || work.record.status !== 'running') continue;
    const isReplayed = system.replays.has(runId);
    if (cancelling && isReplayed) directives.push({ type: 'execute', order: orderOf(state, work) });
    if (cancelling || isReplayed || startedAt === undefined) directives.push(directiveOf(state, work));
  }
  for (const { status, stepCount, order, identity } of system.singleJobs) {
    const isAnswered = stepCount !== undefined && !system.replays.has(order.runId);
    if (status === 'running' && identity === system.record.identity && !isAnswered)
      directives.push({ type: 'execute', order });
  }
  for (const { system: asker, id, answer } of state.questions.values()) {
    if (answer !== undefined && sameName(asker, name)) directives.push({ type: 'reply', questionId: id, text: answer });
  }
  return directives;
}

function directiveOf(state: State, work: Work): Directive {
  return lastRun(work).cancelling
    ? { type: 'cancel', runId: runIdOf(state, work) }
    : { type: 'execute', order: orderOf(state, work) };
}

function orderOf(state: State, work: Work): JobOrder {
  const { from, restart, fetches } = lastRun(work);
  const order = orderAfter(state, work, work.record.runs.slice(0, -1), from, restart);
  order.fetches = fetches?.map(({ sources, ...fetch }) => ({ ...fetch, systems: sources.map(({ system }) => system) }));
  return order;
}

/** The order that a rerun would give, for asking its agent what it would do. */
export function restartOrder(
  state: State,
  work: Work,
  request: { fromStep?: string; toStep?: string; force?: boolean },
): JobOrder {
  const { from, fromStep } = startingPoint(work, request.fromStep);
  return orderAfter(state, work, work.record.runs, from, {
    fromStep,
    toStep: request.toStep,
    force: request.force ?? false,
  });
}

const cycleTimes = new WeakMap<Cycle, string>();

function orderAfter(state: State, work: Work, earlier: Run[], from: number, request: Run['restart']): JobOrder {
  const { cycle, workload, record } = work;
  const { head, plan, almanac } = cycle;
  const cycleTime = cycleTimes.get(cycle) ?? formatInstant(head.plannedAt, almanac.timezone).slice(11, 16);
  cycleTimes.set(cycle, cycleTime);
  // What was first heard after a run does not count, so that a rerun is not given another trigger's variables.
  const values = Object.values(record.heard ?? {})
    .filter(({ isLate }) => !isLate)
    .reduce((all, each) => ({ ...all, ...each.values }), head.values ?? {});
  const occasion = { orderId: orderIdOf(state, work), run: earlier.length + 1, date: head.date, cycleTime, values };
  const order = required(
    orderFor(plan.table, workload, { ...occasion, given: record.runs.at(-1)?.given, calendar: almanac.calendar }),
    'job to run',
  );
  if (record.precedent) order.spentSteps = spentStepsOf(work);
  if (earlier.length > 0 || (record.precedent && workload.body.kind === 'steps'))
    order.restart = withPrecedent(restartAfter(earlier, from, request, workload), work);
  return order;
}
