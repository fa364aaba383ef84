// Triggers in a few words, as reports, `why` and the console show them.
import type { Condition } from '@estafet/shared/conditions';
import type { EventTrigger, JobTrigger, Trigger, ValueRead } from './definition.ts';

const CYCLE_WORDS = { 'same-date': '', previous: 'the previous cycle of ', latest: 'the latest cycle of ' } as const;

/** `EXTRACT.accounts ends ok`, `RATES ends with cc <= 4`, `message "RATES WAIVED"`. */
export function describeTrigger(trigger: Trigger): string {
  switch (trigger.kind) {
    case 'job':
      return describeJob(trigger);
    case 'external':
      return `outside job ${dottedName(trigger)} on ${trigger.system} ${describeEnd(trigger.cc)}`;
    case 'message':
      return describeMessage(trigger);
    case 'command':
      return `command "${trigger.text}"${phrase('on', trigger.system)}`;
    case 'file': {
      const state = trigger.on === 'release' ? 'is complete' : 'appears or changes';
      return `file "${trigger.glob}"${phrase('of', trigger.job)} on ${trigger.system} ${state}`;
    }
    case 'condition':
      return `condition ${trigger.name} is set`;
  }
}

function dottedName({ job, step, procstep }: { job: string; step?: string; procstep?: string }): string {
  return [job, step, procstep].filter((part) => part !== undefined).join('.');
}

function describeJob(trigger: JobTrigger): string {
  const { table, match = 'same-date', on, cc, optional } = trigger;
  const cycle = table === undefined ? '' : ` in ${CYCLE_WORDS[match]}${table}`;
  const event = on === 'start' ? 'starts' : describeEnd(cc);
  return `${dottedName(trigger)}${cycle} ${event}${optional === true ? ' or is avoided' : ''}`;
}

function describeEnd(condition: Condition = 'ok'): string {
  if (condition === 'ok') return 'ends ok';
  if (condition === 'any') return 'ends with any result';
  if (condition === 'failed') return 'fails';
  if (condition === 'abend') return 'abends';
  return condition.startsWith('abend ') ? `ends with ${condition}` : `ends with cc ${condition}`;
}

function describeMessage({
  text,
  pattern,
  job,
  table,
  log,
  system,
}: Extract<EventTrigger, { kind: 'message' }>): string {
  const wanted = pattern === undefined ? `"${text ?? ''}"` : `matching /${pattern}/`;
  const source = table === undefined ? job : `${job ?? 'a job'} of ${table}`;
  return `message ${wanted}${phrase('from', source)}${phrase('in', log)}${phrase('on', system)}`;
}

function phrase(preposition: string, value: string | undefined): string {
  return value === undefined ? '' : ` ${preposition} ${value}`;
}

export function describeRead({ job, name, table, match }: ValueRead): string {
  if (table === undefined) return `${job}.${name}`;
  return `${job}.${name} of ${match === 'same-date' ? table : `the ${match} cycle of ${table}`}`;
}
