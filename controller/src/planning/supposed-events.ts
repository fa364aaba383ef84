// `--event`: what comes from outside the table, and when. Each reaches the engine the way the real thing would.
import type { AgentEvent } from '@estafet/protocol/events';
import { invalid } from '@estafet/shared/errors';
import { fold, listNames, LOCAL_SYSTEM, matchesPattern, sameName } from '@estafet/shared/names';
import { commandMatcher, messageMatcher } from '@estafet/shared/text/matching';
import type { Command } from '../engine/commands/carry-out.ts';
import { nextInstantAt } from '../time/clock.ts';
import { parseDuration, parseTimeOfDay } from '@estafet/shared/time/durations';
import type { Calendar, Instant, IsoDate } from '@estafet/shared/time/types';
import { triggerOn } from '../engine/state/dated-triggers.ts';
import { listenerKey, triggerKey } from '../engine/state/trigger-keys.ts';
import type { TableDefinition, TimeTrigger, Trigger } from '../table/definition.ts';
import { describeTrigger } from '../table/describe.ts';
import { effectOf } from './console-effects.ts';

export type Supposed = { at: Instant } & ({ system: string; event: AgentEvent } | { command: Command });

const KINDS = ['message', 'command', 'file', 'condition', 'job'];
const FORM = /^(?:([a-z]+)[:=] ?)?(.*?)(?: ?@ ?(\+\S+|\d\d?:\d\d\S*))?$/s;

/** A time comes by itself. */
type Supposable = Exclude<Trigger, TimeTrigger>;

export function outsideTriggersOf({ workloads, rules }: TableDefinition): Supposable[] {
  const ofRules = rules.flatMap(({ on }) => (on.kind === 'alert' ? [] : on));
  const all = [...workloads.flatMap(({ after }) => after.flat()), ...ofRules].filter(
    (trigger) => trigger.kind !== 'time',
  );
  const outside = all.filter((trigger) => trigger.kind !== 'job' || trigger.table !== undefined);
  return [...new Map(outside.map((trigger) => [triggerKey(trigger), trigger])).values()];
}

/** A table that listens, and when its cycle starts. */
export interface Listener {
  table: TableDefinition;
  calendar: Calendar;
  date: IsoDate;
  start: Instant;
}

/** Whether another table in the same simulation brings this about, so that `all` must leave it to that. */
export type IsBrought = (trigger: Supposable, listener: TableDefinition) => boolean;

export function broughtBy(tables: TableDefinition[]): IsBrought {
  const output = tables.map(({ name, workloads, rules }) => {
    const actions = [...workloads.map(({ body }) => body), ...rules.flatMap((rule) => rule.do)];
    const lines = actions.flatMap((action) => (action.kind === 'command' ? (effectOf(action.line) ?? []) : []));
    const conditions = lines.flatMap((each) => (each.verb === 'setCondition' ? each.name : []));
    const messages = [...lines.filter((each) => each.verb === 'wto'), ...actions.filter((each) => each.kind === 'wto')];
    return {
      name,
      messages,
      conditions: new Set([...conditions, ...workloads.flatMap(({ sets = [] }) => sets)].map(fold)),
    };
  });
  return (trigger, listener) =>
    output.some(({ name, conditions, messages }) => {
      if (trigger.kind === 'job') return sameName(trigger.table ?? '', name);
      if (sameName(name, listener.name)) return false;
      if (trigger.kind === 'condition') return conditions.has(fold(trigger.name));
      return trigger.kind === 'message' && messages.some(({ text }) => isMetBy(trigger, text));
    });
}

/** Every event that a workload of the table awaits, as its cycle starts. */
export function awaitedEvents({ table, calendar, date, start }: Listener, isBrought: IsBrought): Supposed[] {
  return outsideTriggersOf({ ...table, rules: [] })
    .filter((trigger) => !isBrought(trigger, table))
    .flatMap((trigger) => arrivalOf(triggerOn(trigger, date, calendar), undefined, date, start));
}

/** `[KIND:]TEXT[@TIME]`, where TIME is on the clock or `+` and a duration from the start. `all` is every one awaited. */
export function supposedEvents(listeners: Listener[], typed: string, isBrought: IsBrought): Supposed[] {
  const [, prefix, rest = '', time] = FORM.exec(typed.trim()) ?? [];
  const kind = KINDS.find((each) => each === prefix);
  const text = prefix === undefined || kind ? rest : typed.trim().replace(/ ?@ ?(\+\S+|\d\d?:\d\d\S*)$/, '');
  const timeFor = ({ table, start }: Listener): Instant => {
    if (time === undefined) return start;
    if (time.startsWith('+')) return start + parseDuration(time.slice(1));
    return nextInstantAt(table.timezone, parseTimeOfDay(time), start - 1);
  };
  if (!kind && text === 'all')
    return once(listeners.flatMap((listener) => awaitedEvents({ ...listener, start: timeFor(listener) }, isBrought)));

  const awaited = listeners.flatMap((listener) =>
    outsideTriggersOf(listener.table).map((trigger) => ({
      listener,
      trigger: triggerOn(trigger, listener.date, listener.calendar),
    })),
  );
  const isOfKind = (trigger: Trigger): boolean =>
    !kind || kind === (trigger.kind === 'external' ? 'job' : trigger.kind);
  const met = awaited.filter(({ trigger }) => isOfKind(trigger) && isMetBy(trigger, text));
  if (met.length === 0) {
    const [place, waits] =
      listeners.length === 1 ? [listeners[0]?.table.name, 'It waits'] : ['these tables', 'They wait'];
    const texts = [...new Set(awaited.map(({ trigger }) => describeTrigger(trigger)))];
    const hint = texts.length > 0 ? `${waits} for: ${listNames(texts, 5)}.` : `${waits} for no outside event.`;
    throw invalid(`Nothing in ${place} listens for "${typed}". ${hint}`);
  }
  return once(
    met
      .filter(({ trigger, listener }) => trigger.kind !== 'job' || !sameName(trigger.table ?? '', listener.table.name))
      .map(({ trigger, listener }) => arrivalOf(trigger, text, listener.date, timeFor(listener))),
  );
}

/** Two tables may wait for the same event. */
function once(events: Supposed[]): Supposed[] {
  return [...new Map(events.map((event) => [JSON.stringify(event), event])).values()];
}

function isMetBy(trigger: Supposable, text: string): boolean {
  switch (trigger.kind) {
    case 'message':
      return messageMatcher(trigger)(text) !== undefined;
    case 'command':
      return commandMatcher(trigger.text)(text) !== undefined;
    case 'file':
      return trigger.glob === text || matchesPattern(trigger.glob, text);
    case 'condition':
      return sameName(trigger.name, text);
    case 'external':
      return sameName(trigger.job, text);
    case 'job':
      return [trigger.job, `${trigger.table}/${trigger.job}`, trigger.table ?? ''].map(fold).includes(fold(text));
  }
}

function arrivalOf(trigger: Supposable, text: string | undefined, date: IsoDate, at: Instant): Supposed {
  if (trigger.kind === 'condition') return { at, command: { verb: 'setCondition', name: trigger.name, date } };
  if (trigger.kind === 'job')
    return { at, command: { verb: 'complete', table: trigger.table ?? '', date, workload: trigger.job, cc: 0 } };
  const key = listenerKey(trigger);
  const from = (event: AgentEvent): Supposed => ({ at, system: trigger.system ?? LOCAL_SYSTEM, event });
  switch (trigger.kind) {
    case 'message':
      return from({ type: 'message', at, keys: [key], text: text ?? trigger.text ?? '', source: 'output' });
    case 'command':
      return from({ type: 'command', at, keys: [key], text: text ?? trigger.text });
    case 'file':
      return from({ type: 'file', at, key, path: text ?? trigger.glob, version: String(at) });
    case 'external':
      return from({
        type: 'external-ended',
        at,
        keys: [key],
        job: trigger.job,
        step: trigger.step,
        cc: 0,
        abend: null,
      });
  }
}
