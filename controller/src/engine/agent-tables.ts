// The two tables that an agent is given: what to listen for, and which ends are awaited.
import type { AwaitedEnd, Listener } from '@estafet/protocol/events';
import { fold, sameName } from '@estafet/shared/names';
import { listenersOf, type Listening } from './triggers/listeners.ts';
import { ensure } from './state/lookup.ts';
import type { Plan } from './state/plan.ts';
import type { State } from './state/state.ts';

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

function listenerFor({ key, trigger, tables }: Listening, name: string): Listener | undefined {
  if (trigger.kind === 'condition') return undefined;
  const { system, ...listener } = { cc: undefined, ...trigger };
  delete listener.cc;
  // Tables share a message's listener, and the controller sorts out whose line it is.
  if (listener.kind === 'message') delete listener.table;
  if (system !== undefined && !sameName(system, name)) return undefined;
  // A file's `job` is always one of the trigger's own table.
  const [table] = tables;
  const isOfOneJob = listener.kind === 'file' && listener.job !== undefined && tables.size === 1;
  return { key, ...listener, ...(isOfOneJob && { table }) };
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
