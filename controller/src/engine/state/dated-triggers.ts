// A file trigger with a date template means another file in each cycle. Agents are given it filled in, for as long as a
// cycle of that date is in memory, so they need know nothing of dates and never look at the files of other days.
import { fillDates } from '@estafet/shared/time/templates';
import type { IsoDate, WorkingDays } from '@estafet/shared/time/types';
import type { FileTrigger, Trigger } from '../../table/definition.ts';
import { ensure } from './lookup.ts';
import type { Edge } from './plan.ts';
import type { Cycle } from './state.ts';
import { isDated, listenerKey } from './trigger-keys.ts';

export function triggerOn<Kind extends Trigger>(trigger: Kind, date: IsoDate, days: WorkingDays): Kind {
  return isDated(trigger) ? { ...trigger, glob: fillDates(trigger.glob, date, days) } : trigger;
}

export function triggerIn<Kind extends Trigger>({ head, almanac }: Cycle, trigger: Kind): Kind {
  return triggerOn(trigger, head.date, almanac.calendar);
}

export interface DatedListener {
  trigger: FileTrigger;
  edges: Edge[];
}

const datedListeners = new WeakMap<Cycle, Map<string, DatedListener>>();

/** By listener key, with the dates filled in. */
export function datedListenersOf(cycle: Cycle): ReadonlyMap<string, DatedListener> {
  const known = datedListeners.get(cycle);
  if (known) return known;
  const listeners = new Map<string, DatedListener>();
  for (const edge of cycle.plan.datedFiles) {
    const trigger = triggerIn(cycle, edge.trigger);
    ensure(listeners, listenerKey(trigger), () => ({ trigger, edges: [] })).edges.push(edge);
  }
  datedListeners.set(cycle, listeners);
  return listeners;
}
