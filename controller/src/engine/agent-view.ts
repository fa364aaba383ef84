// What the state holds for one agent: its tables, and the directives that it has not answered.
import type { AwaitedEnd, Listener } from '@estafet/protocol/events';
import type { JobOrder } from '@estafet/protocol/jobs';
import { fold, sameName } from '@estafet/shared/names';
import { formatInstant } from '@estafet/shared/time/clock';
import type { Directive } from '../gateway/host.ts';
import { restartAfter, startingPoint } from './flow/reruns.ts';
import { orderFor } from './orders.ts';
import { listenersOf, type Listening } from './outside/listeners.ts';
import type { Run } from './state/cycle-records.ts';
import type { Fact } from './state/facts.ts';
import { cycleOf, ensure, findWork, lastRun, orderIdOf, required, runIdOf } from './state/lookup.ts';
import type { Plan } from './state/plan.ts';
import type { Cycle, State, Work } from './state/state.ts';

export interface Dispatch {
  system: string;
  directive: Directive;
}

/** What an agent must be told of a fact that has just been applied. */
export function dispatchFor(state: State, fact: Fact): Dispatch | undefined {
  switch (fact.type) {
    case 'run-ordered':
    case 'run-cancelling': {
      const work = required(findWork(cycleOf(state, fact.cycle), fact.workload), `workload ${fact.workload}`);
      const { system } = lastRun(work);
      return system === null ? undefined : { system, directive: directiveOf(state, work) };
    }
    case 'errand-ordered': {
      const { system, order } = required(state.errands.get(fact.runId), `errand ${fact.runId}`);
      return { system, directive: { type: 'execute', order } };
    }
    case 'question-answered': {
      const { system, id } = required(state.questions.get(fact.number), `question ${fact.number}`);
      return { system, directive: { type: 'answer', questionId: id, text: fact.text } };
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
  for (const { status, stepCount, order, identity } of system.errands) {
    const isAnswered = stepCount !== undefined && !system.replays.has(order.runId);
    if (status === 'running' && identity === system.record.identity && !isAnswered)
      directives.push({ type: 'execute', order });
  }
  for (const { system: asker, id, answer } of state.questions.values()) {
    if (answer !== undefined && sameName(asker, name))
      directives.push({ type: 'answer', questionId: id, text: answer });
  }
  return directives;
}

function directiveOf(state: State, work: Work): Directive {
  return lastRun(work).cancelling
    ? { type: 'cancel', runId: runIdOf(state, work) }
    : { type: 'execute', order: orderOf(state, work) };
}

function orderOf(state: State, work: Work): JobOrder {
  const { from, restart } = lastRun(work);
  return orderAfter(state, work, work.record.runs.slice(0, -1), from, restart);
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
  // Only what was heard before the first run counts, so that every run sees the same values.
  const firstOrderedAt = record.runs[0]?.orderedAt ?? Infinity;
  const heard = Object.values(record.heard ?? {}).filter(({ at }) => at <= firstOrderedAt);
  const values = heard
    .sort((a, b) => a.at - b.at)
    .reduce((all, each) => ({ ...all, ...each.values }), head.values ?? {});
  const occasion = { orderId: orderIdOf(state, work), run: earlier.length + 1, date: head.date, cycleTime, values };
  const order = required(orderFor(plan.table, workload, { ...occasion, calendar: almanac.calendar }), 'job to run');
  if (earlier.length > 0) order.restart = restartAfter(earlier, from, request, work.workload);
  return order;
}

/** Another object whenever the agents' tables may have changed. */
export function listenersVersion(state: State): object {
  return listenersOf(state);
}

export function tablesFor(state: State, system: string): { listeners: Listener[]; awaitedEnds: AwaitedEnd[] } {
  const { byKey, plans } = listenersOf(state);
  return {
    listeners: [...byKey.values()].flatMap((listening) => listenerFor(listening, system) ?? []),
    awaitedEnds: [...plans].flatMap((plan) => awaitedEndsOf(plan).get(fold(system)) ?? []),
  };
}

function listenerFor({ key, trigger }: Listening, name: string): Listener | undefined {
  if (trigger.kind === 'condition') return undefined;
  const { system, ...listener } = { cc: undefined, ...trigger };
  delete listener.cc;
  return system === undefined || sameName(system, name) ? { key, ...listener } : undefined;
}

const awaitedEnds = new WeakMap<Plan, Map<string, AwaitedEnd[]>>();

/** By folded system name. */
function awaitedEndsOf(plan: Plan): Map<string, AwaitedEnd[]> {
  const known = awaitedEnds.get(plan);
  if (known) return known;
  const bySystem = new Map<string, AwaitedEnd[]>();
  plan.table.workloads.forEach(({ name: job, systems }, index) => {
    const ends: AwaitedEnd[] = [];
    for (const edges of plan.inside[index]?.values() ?? []) {
      // These all name one step, and mostly differ in nothing else.
      const byProcstep = new Map<string | undefined, string | undefined>();
      for (const { trigger } of edges) byProcstep.set(trigger.procstep, trigger.step);
      for (const [procstep, step] of byProcstep) ends.push({ table: plan.table.name, job, step, procstep });
    }
    for (const system of systems) ensure(bySystem, fold(system), () => []).push(...ends);
  });
  awaitedEnds.set(plan, bySystem);
  return bySystem;
}
