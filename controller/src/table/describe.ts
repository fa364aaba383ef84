// Triggers in a few words, as reports, `why` and the console show them.
import type { Condition } from '@estafet/shared/conditions';
import { formatTimeOfDay } from '@estafet/shared/time/durations';
import type { EventTrigger, JobTrigger, Trigger, TriggerQuorum, Workload, ValueRead } from './definition.ts';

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
    case 'time':
      return `it is ${formatTimeOfDay(trigger.at)}`;
  }
}

/** `LOAD_* ends ok, for at least 38 of 40`. Without a pattern, its parts must follow: `at least 2 of these 3`. */
export function describeQuorum({ atLeast, of, pattern }: TriggerQuorum): string {
  const share = atLeast === 1 ? 'any one of' : atLeast === undefined ? 'all' : `at least ${atLeast} of`;
  if (pattern) return `${describeTrigger(pattern)}, for ${share} ${of.length}`;
  return atLeast === 1 ? share : `${share} these ${of.length}`;
}

/** All that a workload waits for, in one line. */
export function describeAfter({ after, quorums }: Workload): string {
  const groups = after.map((triggers, group) => {
    const describe = (quorum: TriggerQuorum, isAlone: boolean): string => {
      if (quorum.pattern) return isAlone ? describeQuorum(quorum) : `(${describeQuorum(quorum)})`;
      const parts = quorum.of.flatMap((part) =>
        typeof part === 'number' ? triggers.slice(part, part + 1).map(describeTrigger) : describe(part, false),
      );
      if (quorum.atLeast !== 1) return `at least ${quorum.atLeast} of (${parts.join(', ')})`;
      return isAlone || parts.length === 1 ? parts.join(' or ') : `(${parts.join(' or ')})`;
    };
    return describe(quorums?.[group] ?? { atLeast: 1, of: [...triggers.keys()] }, after.length === 1);
  });
  return groups.join(' and ');
}

export function dottedName({ job, step, procstep }: { job: string; step?: string; procstep?: string }): string {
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
