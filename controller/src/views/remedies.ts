// The commands that would move a workload, the safest first.
import { fold } from '@estafet/shared/names';
import type { Instant } from '@estafet/shared/time/types';
import { absentSystemOf, keepsResources } from '../engine/commands/results.ts';
import { sourceEntry } from '../engine/outside/other-cycles.ts';
import { commandLine, commandOn } from '../engine/spelling.ts';
import { systemOf } from '../engine/state/lookup.ts';
import type { Question } from '../engine/state/site-records.ts';
import type { State, System, Work } from '../engine/state/state.ts';
import type { Remedy } from '../operations/shapes/cycles.ts';
import type { Trigger } from '../table/definition.ts';
import { type Obstacle, obstacleOf } from './obstacles.ts';
import { mendingOf } from './mending.ts';
import { act, logsOf, remedy } from './remedy.ts';
import { isHidden, wholeOf } from './sight.ts';

export interface Help {
  /** Nothing will move by itself. */
  needsPerson: boolean;
  remedies: Remedy[];
}

const person = (...remedies: Remedy[]): Help => ({ needsPerson: true, remedies });
const patience = (...remedies: Remedy[]): Help => ({ needsPerson: false, remedies });

export function helpFor(state: State, work: Work, now: Instant): Help {
  const { cycle, record } = work;
  const start = (text: string): Remedy => act(state, work, 'force', text);
  if (cycle.head.closed !== undefined && record.status !== 'running') return patience();
  switch (record.status) {
    case 'waiting':
      return helpWithObstacle(state, work, obstacleOf(state, work, now));
    case 'running':
      return helpWithRun(state, work);
    case 'failed':
    case 'needs-fix':
    case 'unknown':
      return { needsPerson: !record.handled, remedies: mendingOf(state, work) };
    case 'held':
      return person(act(state, work, 'undo', 'Lift the hold'));
    case 'expired':
      return person(start('Start it now'), act(state, work, 'bypass', 'Go on without it'));
    case 'skipped':
    case 'avoided':
      return patience(start('Run it all the same'));
    case 'deleted':
    case 'bypassed':
      return patience(act(state, work, 'undo', 'Lift the flag, so that it runs'));
    case 'ok':
      return patience();
  }
}

function retryPointOf({ record: { next } }: Work): string {
  return next?.fromStep === undefined ? 'the start' : `step ${next.fromStep}`;
}

export function openQuestionOf(state: State, { cycle, record }: Work): Question | undefined {
  return [...state.questions.values()].find(
    (each) => each.cycle === cycle.head.id && each.workload === record.name && each.answer === undefined,
  );
}

function helpWithRun(state: State, work: Work): Help {
  const absent = absentSystemOf(state, work);
  if (absent !== undefined) {
    const declare = act(state, work, 'complete', 'If the host is gone for good and the job had ended ok', ['--force'], {
      force: true,
    });
    const giveUp = act(
      state,
      work,
      'cancel',
      'If the host is gone for good and it had not, give the run up',
      ['--force'],
      {
        force: true,
      },
    );
    return person(...helpWithSystem(systemOf(state, absent)).slice(0, 1), declare, giveUp);
  }
  const question = openQuestionOf(state, work);
  if (question) return person(remedy('Answer it', commandLine('reply', String(question.number), 'TEXT')));
  return patience(...logsOf(state, work, '--follow'));
}

function helpWithSystem({ record }: System): Remedy[] {
  const { name: system, connected, secretHash } = record;
  if (connected)
    return [
      remedy(`Let ${system} take work`, commandLine('system', 'undrain', system), 'routeSystem', {
        system,
        drained: false,
      }),
    ];
  const elsewhere = remedy('Or send its work to another system', commandLine('system', 'redirect', system, 'OTHER'));
  if (secretHash === undefined)
    return [remedy(`Make a join token for ${system}`, commandLine('agent', 'add', system)), elsewhere];
  return [remedy(`Start the agent on ${system}, or see there what is wrong`, 'estafet-agent doctor'), elsewhere];
}

function helpWithOldAgent({ record: { name } }: System): Remedy[] {
  return [
    remedy(
      `Install this release of the agent on ${name} and restart it. To see its version there`,
      'estafet-agent --version',
    ),
    remedy('Or send its work to another system', commandLine('system', 'redirect', name, 'OTHER')),
  ];
}

function helpWithObstacle(state: State, work: Work, obstacle: Obstacle): Help {
  const { cycle } = work;
  const startNow = act(state, work, 'force', 'Start it now');
  switch (obstacle.on) {
    case 'confirmation':
      return person(
        ...logsOf(state, work),
        act(state, work, 'rerun', `Confirm the retry, from ${retryPointOf(work)}`),
        act(state, work, 'cancel', 'Or call it off'),
      );
    case 'delay':
      return patience(act(state, work, 'rerun', 'Retry now'), act(state, work, 'cancel', 'Or call the retry off'));
    case 'cycle':
      return { needsPerson: obstacle.cycle?.head.status !== 'active', remedies: [startNow] };
    case 'window':
    case 'triggers':
      return patience(startNow);
    case 'halt':
      return person(
        remedy('Let the cycle go on', commandOn(state, cycle, 'resume'), 'resume', {
          table: cycle.head.table,
          cycle: cycle.head.id,
        }),
      );
    case 'submission':
      return person(remedy('Let work start', commandLine('submission', 'on'), 'switchSubmission', { on: true }));
    case 'earlier-run':
      return patience(act(state, obstacle.work, 'cancel', 'Stop the earlier run'));
    case 'agent':
      return person(...obstacle.systems.slice(0, 1).flatMap(helpWithSystem));
    case 'upgrade':
      return person(...obstacle.systems.slice(0, 1).flatMap(helpWithOldAgent));
    case 'resource':
      return helpWithResource(state, obstacle);
    default:
      return patience();
  }
}

function helpWithResource(
  state: State,
  { resource: { record, holders }, amount, why }: Obstacle & { on: 'resource' },
): Help {
  const resource = record.name;
  const set = (text: string, flags: string[], input: object): Help => ({
    needsPerson: record.revert === undefined,
    remedies: [
      remedy(text, commandLine('resource', 'set', resource, ...flags), 'changeResource', { resource, ...input }),
    ],
  });
  if (why === 'unavailable') return set(`Make ${resource} available`, ['--available'], { available: true });
  if (why === 'too-few')
    return set(`Give ${resource} enough units`, ['--quantity', String(amount)], { quantity: amount });
  const keepers = [...holders.keys()].filter(keepsResources).slice(0, 3);
  const remedies = keepers.map((keeper) =>
    act(state, keeper, 'release', `If it is safe, free what ${keeper.record.name} keeps`),
  );
  return { needsPerson: keepers.length > 0, remedies };
}

/** For a trigger that is open and leads to no workload. */
export function helpWithTrigger(state: State, work: Work, trigger: Trigger): Help {
  const { date } = work.cycle.head;
  const without = act(state, work, 'force', `Or start ${work.record.name} without waiting`);
  if (trigger.kind === 'condition') {
    const { name } = trigger;
    const isSetByTable = [...wholeOf(state).tables.values()].some(({ plan }) => plan?.sets.has(fold(name)));
    const set = remedy('Set the condition', commandLine('condition', 'set', name, '--date', date), 'setCondition', {
      name,
      date,
    });
    return { needsPerson: !isSetByTable, remedies: [set] };
  }
  if (trigger.kind === 'job') {
    const { table = '' } = trigger;
    if (isHidden(state, table)) return patience({ ...without, text: `Start ${work.record.name} without waiting` });
    const other = state.tables.get(fold(table))?.plan?.table;
    if (sourceEntry(state, work.cycle, trigger)) return person(without);
    if (!other) return person(remedy(`Load ${table}`, commandLine('table', 'load', 'FILE')), without);
    const start = remedy(`Start ${other.name}`, commandLine('start', other.name, '--date', date), 'start', {
      table,
      date,
    });
    return { needsPerson: other.schedule.length === 0, remedies: [start, without] };
  }
  const system = trigger.system === undefined ? undefined : state.systems.get(fold(trigger.system));
  if (trigger.system !== undefined && !system?.record.connected) {
    return person(...helpWithSystem(system ?? systemOf(state, trigger.system)).slice(0, 1), without);
  }
  const { text } = { text: undefined, ...trigger };
  const isForConsole =
    text !== undefined && !system && !('job' in trigger && trigger.job) && !('log' in trigger && trigger.log);
  if (!isForConsole) return patience({ ...without, text: `Start ${work.record.name} without waiting` });
  return trigger.kind === 'message'
    ? patience(remedy('Write the message', commandLine('wto', text), 'wto', { text }), without)
    : patience(remedy('Issue the command', commandLine('console', '-c', text), 'issue', { text }), without);
}
