// How each kind of trigger behaves. A new kind does not compile until it is here, and the code that asks these
// questions knows no kind.
import type { Listener } from '@estafet/protocol/events';
import type { Instant } from '@estafet/shared/time/types';
import type { Trigger } from '../../table/definition.ts';
import { datedListenersOf } from '../state/dated-triggers.ts';
import type { Facts } from '../state/facts.ts';
import { findWork } from '../state/lookup.ts';
import { isInside } from '../state/plan.ts';
import type { Cycle, State, Work } from '../state/state.ts';
import { isSetElsewhere, judgeCondition, settersOf } from './conditions.ts';
import { judgeOtherCycles, sourceOf } from './other-cycles.ts';
import { judgeTime } from './times.ts';

interface TriggerKind<Kind extends Trigger> {
  /** Judges it by what is already known, when a cycle opens or a term begins. `key` is its listener key. */
  catchUp?(state: State, cycle: Cycle, key: string, now: Instant): Facts | void;
  /** Whether it can still be met if no more of its own cycle's workloads start. */
  mayBeMet(state: State, work: Work, trigger: Kind): boolean;
  /** The workloads that it waits for. */
  sources?(state: State, work: Work, trigger: Kind): Work[];
  /** What an agent is told to listen for. `tables` are those that have this trigger. */
  listener?(trigger: Kind, key: string, tables: ReadonlySet<string>): Listener;
}

const always = (): boolean => true;

const TRIGGER_KINDS: { [Kind in Trigger['kind']]: TriggerKind<Extract<Trigger, { kind: Kind }>> } = {
  job: {
    mayBeMet: (_, { cycle }, trigger) =>
      !isInside(trigger) || findWork(cycle, trigger.job)?.record.status === 'running',
    sources: (state, work, trigger) => [sourceOf(state, work, trigger) ?? []].flat(),
  },
  condition: {
    catchUp: judgeCondition,
    mayBeMet: (state, { cycle }, { name }) => isSetElsewhere(state, cycle, name),
    sources: (state, { cycle }, { name }) => settersOf(state, cycle, name),
  },
  time: { catchUp: judgeTime, mayBeMet: always },
  file: {
    catchUp(state, _, key) {
      if (state.files.has(key)) state.agenda.fileListeners.add(key);
    },
    mayBeMet: always,
    listener({ system, ...file }, key, tables) {
      // A file's `job` is always one of the trigger's own table.
      const [table] = tables;
      return { key, ...file, ...(file.job !== undefined && tables.size === 1 && { table }) };
    },
  },
  // Tables share a message's listener, and the controller sorts out whose line it is.
  message: { mayBeMet: always, listener: ({ system, table, ...message }, key) => ({ key, ...message }) },
  command: { mayBeMet: always, listener: ({ system, ...command }, key) => ({ key, ...command }) },
  external: { mayBeMet: always, listener: ({ system, cc, ...external }, key) => ({ key, ...external }) },
};

export function kindOf({ kind }: Trigger): TriggerKind<Trigger> {
  return TRIGGER_KINDS[kind];
}

/** Judges all of a cycle's triggers on what lies outside it. */
export function* catchUp(state: State, cycle: Cycle, now: Instant): Facts {
  for (const [key, [edge]] of cycle.plan.listening) {
    yield* (edge && kindOf(edge.trigger).catchUp?.(state, cycle, key, now)) ?? [];
  }
  for (const key of datedListenersOf(cycle).keys()) yield* TRIGGER_KINDS.file.catchUp?.(state, cycle, key, now) ?? [];
  yield* judgeOtherCycles(state, cycle, now);
}
