// `--event`: what comes from outside the table, and when. Each reaches the engine the way the real thing would.
import type { AgentEvent } from '@estafet/protocol/events';
import { invalid } from '@estafet/shared/errors';
import { fold, listNames, matchesPattern, sameName } from '@estafet/shared/names';
import { commandMatcher, messageMatcher } from '@estafet/shared/text/matching';
import type { Command } from '../engine/commands/carry-out.ts';
import { nextInstantAt } from '../time/clock.ts';
import { parseDuration, parseTimeOfDay } from '@estafet/shared/time/durations';
import type { Instant, IsoDate } from '@estafet/shared/time/types';
import { triggerOn } from '../engine/state/dated-triggers.ts';
import { listenerKey, triggerKey } from '../engine/state/trigger-keys.ts';
import type { TableDefinition, TimeTrigger, Trigger, Workload } from '../table/definition.ts';
import { describeTrigger } from '../table/describe.ts';
import type { Subject } from './scenario.ts';

export type Supposed = { at: Instant } & ({ system?: string; event: AgentEvent } | { command: Command });

const KINDS = ['message', 'command', 'file', 'condition', 'job'];
const FORM = /^(?:([a-z]+)[:=] ?)?(.*?)(?: ?@ ?(\+\S+|\d\d?:\d\d\S*))?$/s;

/** A time comes by itself. */
type Supposable = Exclude<Trigger, TimeTrigger>;

function outsideTriggersOf({ workloads, rules }: TableDefinition): Supposable[] {
  const ofRules = rules.flatMap(({ on }) => (on.kind === 'alert' ? [] : on));
  const all = [...workloads.flatMap(({ after }) => after.flat()), ...ofRules].filter(
    (trigger) => trigger.kind !== 'time',
  );
  const outside = all.filter((trigger) => trigger.kind !== 'job' || trigger.table !== undefined);
  return [...new Map(outside.map((trigger) => [triggerKey(trigger), trigger])).values()];
}

/** `[KIND:]TEXT[@TIME]`, where TIME is on the clock or `+` and a duration from the start. `all` is every one awaited. */
export function supposedEvents({ table, calendar }: Subject, typed: string, date: IsoDate, start: Instant): Supposed[] {
  const [, prefix, rest = '', time] = FORM.exec(typed.trim()) ?? [];
  const kind = KINDS.find((each) => each === prefix);
  const text = prefix === undefined || kind ? rest : typed.trim().replace(/ ?@ ?(\+\S+|\d\d?:\d\d\S*)$/, '');
  const at =
    time === undefined
      ? start
      : time.startsWith('+')
        ? start + parseDuration(time.slice(1))
        : nextInstantAt(table.timezone, parseTimeOfDay(time), start - 1);

  const awaited = outsideTriggersOf(table).map((trigger) => triggerOn(trigger, date, calendar));
  const isOfKind = (trigger: Trigger): boolean =>
    !kind || kind === (trigger.kind === 'external' ? 'job' : trigger.kind);
  const isAll = !kind && text === 'all';
  const ofWorkloads = new Set(
    outsideTriggersOf({ ...table, rules: [] }).map((trigger) => triggerKey(triggerOn(trigger, date, calendar))),
  );
  const met = awaited.filter((trigger) =>
    isAll ? ofWorkloads.has(triggerKey(trigger)) : isOfKind(trigger) && isMetBy(trigger, text),
  );
  if (met.length === 0 && !isAll) {
    const hint =
      awaited.length > 0
        ? `It waits for: ${listNames(awaited.map(describeTrigger), 5)}.`
        : 'It waits for no outside event.';
    throw invalid(`Nothing in ${table.name} listens for "${typed}". ${hint}`);
  }
  return met.flatMap((trigger) =>
    trigger.kind === 'job' && sameName(trigger.table ?? '', table.name)
      ? []
      : arrivalOf(trigger, isAll ? undefined : text, date, at),
  );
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
  const from = (event: AgentEvent): Supposed => ({ at, system: trigger.system, event });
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

/** For each other table that is waited for, one that holds the jobs named, each waiting until an event ends it. */
export function standInsFor(table: TableDefinition): TableDefinition[] {
  const jobs = new Map<string, { name: string; jobs: Map<string, string> }>();
  for (const trigger of outsideTriggersOf(table)) {
    if (trigger.kind !== 'job' || trigger.table === undefined || sameName(trigger.table, table.name)) continue;
    const other = jobs.get(fold(trigger.table)) ?? { name: trigger.table, jobs: new Map<string, string>() };
    jobs.set(fold(trigger.table), other);
    other.jobs.set(fold(trigger.job), trigger.job);
  }
  const never: Workload['after'] = [[{ kind: 'condition', name: '(never)' }]];
  return [...jobs.values()].map(({ name, jobs: names }) => standIn(table, name, [...names.values()], never));
}

/** For each table that `recover` runs first, one that completes at once. */
export function recoveryStandInsFor(table: TableDefinition): TableDefinition[] {
  const names = table.workloads.flatMap(({ recover = [] }) => recover.flatMap(({ before }) => before ?? []));
  return [...new Map(names.map((name) => [fold(name), name])).values()].map((name) => standIn(table, name, [name], []));
}

function standIn(like: TableDefinition, name: string, jobs: string[], after: Workload['after']): TableDefinition {
  return {
    ...like,
    ...{ name, deadline: undefined, rules: [], resources: {} },
    workloads: jobs.map((job) => ({ name: job, systems: [], body: { kind: 'marker' }, ok: 0, after, priority: 5 })),
  };
}
