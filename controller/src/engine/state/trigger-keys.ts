// Triggers that ask for the same thing share a key. Keys are stored, so their form must not change.
import { fold } from '@estafet/shared/names';
import type { FileTrigger, JobTrigger, Trigger } from '../../table/definition.ts';

const folded = (name = ''): string => fold(name);

/** Names what is listened for. Agents send it back with each event that matches. */
export function listenerKey(trigger: Exclude<Trigger, JobTrigger>): string {
  return JSON.stringify([trigger.kind, ...partsOf(trigger)]);
}

function partsOf(trigger: Exclude<Trigger, JobTrigger>): (string | number)[] {
  switch (trigger.kind) {
    case 'condition':
      return [fold(trigger.name)];
    case 'time':
      return [trigger.at];
    case 'command':
      return [folded(trigger.system), fold(trigger.text)];
    case 'external':
      return [fold(trigger.system), fold(trigger.job), folded(trigger.step)];
    case 'message':
      return [
        folded(trigger.system),
        folded(trigger.text),
        trigger.pattern ?? '',
        folded(trigger.job),
        trigger.log ?? '',
      ];
    case 'file':
      return [fold(trigger.system), trigger.glob, trigger.on, trigger.settleMs, folded(trigger.job)];
  }
}

/** Names one of a workload's triggers, across versions of its table. */
export function triggerKey(trigger: Trigger): string {
  if (trigger.kind === 'external') return listenerKey(trigger) + (trigger.cc ?? '');
  if (trigger.kind === 'message') return listenerKey(trigger) + folded(trigger.table);
  if (trigger.kind !== 'job') return listenerKey(trigger);
  const { table, match, job, step, procstep, cc, on, optional } = trigger;
  return JSON.stringify(['job', folded(table), match, fold(job), folded(step), folded(procstep), cc, on, optional]);
}

/** Its key names no listener until a cycle has filled in its date. */
export function isDated(trigger: Trigger): trigger is FileTrigger {
  return trigger.kind === 'file' && trigger.glob.includes('{{');
}
