// A suspended table's schedule goes on, and puts each start on record instead of making it. So nothing is left to be
// caught up when the suspension ends.
import { plural } from '@estafet/shared/text/plural';
import { commandLine } from '../messages/spelling.ts';
import { inBrackets, startTime } from '../messages/start-words.ts';
import type { Facts } from '../state/facts.ts';
import type { LoadedTable } from '../state/lookup.ts';
import type { State } from '../state/state.ts';
import { nextStartOf } from '../time/schedules.ts';
import { conflict, findTable } from './address.ts';
import type { Answer, CommandDefinitions, Context } from './command.ts';
import { waiterWarnings } from './start-warnings.ts';

function* suspendTable({ state, by, now }: Context, command: { table: string; reason?: string }): Facts<Answer> {
  const table = findTable(state, command.table);
  const { name, suspension, waiting } = table.record;
  if (suspension) throw conflict(`${name} is suspended already, by ${suspension.by}${inBrackets(suspension.reason)}.`);
  const next = describeNext(state, table);
  yield { type: 'table-suspended', table: name, suspension: { by, madeAt: now, reason: command.reason } };
  const callOff = waiting[0] && commandLine('refresh', name, '--cycle', waiting[0].id);
  return {
    summary: `${name} is suspended${inBrackets(command.reason)}. ${next ? `It will not start ${next}, or later.` : 'It has no start planned.'}`,
    table: name,
    warnings: [
      ...(callOff
        ? [`${name} still makes ${plural(waiting.length, 'waiting start')}. To call one off: ${callOff}`]
        : []),
      ...(next ? waiterWarnings(state, table, {}) : ['Operators and rules can start a suspended table all the same.']),
    ],
  };
}

function* unsuspendTable({ state }: Context, command: { table: string }): Facts<Answer> {
  const table = findTable(state, command.table);
  const { name, suspension, misses } = table.record;
  if (!suspension) throw conflict(`${name} is not suspended.`);
  yield { type: 'table-suspended', table: name, suspension: null };
  const next = describeNext(state, table);
  const left = misses.filter(
    ({ omission, plannedAt }) => omission?.kind === 'suspended' && plannedAt > suspension.madeAt,
  );
  const count = left.reduce((sum, miss) => sum + miss.count, 0);
  const history = commandLine('history', name, '--status', 'missed');
  return {
    summary: `${name} is no longer suspended. ${next ? `It starts next ${next}.` : 'It has no start planned.'}`,
    table: name,
    warnings: left[0]
      ? [`${name} left out ${plural(count, 'start')} from ${left[0].date} on, and does not catch up. See: ${history}`]
      : [],
  };
}

function describeNext(state: State, table: LoadedTable): string | undefined {
  const next = nextStartOf(state, table);
  return next && `for ${next.date} at ${startTime(next, table.plan.table.timezone)}`;
}

export const SUSPENSION_COMMANDS = {
  suspendTable: { run: suspendTable, changesComingDates: true },
  unsuspendTable: { run: unsuspendTable },
} satisfies CommandDefinitions;
