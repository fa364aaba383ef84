import { timeOnDate } from '../../../src/contract/display.ts';
import type { TableView } from '../lib/types.ts';
import { formatDate } from '../ui/time.tsx';
import { action, type Action } from './action.ts';

/** `at` is an instant, and is left out for the whole date. */
interface Start {
  table: string;
  date: string;
  at?: string;
}

const TIME_HINT = 'Such as 23:30, or 02:00+1 for the next day.';

function nameOf({ table, date, at }: Start): string {
  return `${table} for ${formatDate(date)}${at === undefined ? '' : ` at ${timeOnDate(date, at)}`}`;
}

export function skipStart(start: Start): Action {
  const all = start.at === undefined || undefined;
  return action('skipStart', {
    label: all ? 'Skip all' : 'Skip',
    title: `Skip ${all ? 'every' : 'the'} start of ${nameOf(start)}`,
    explanation: 'It goes on record in the history, and raises no alert.',
    input: { ...start, all },
  });
}

export function moveStart(start: Start): Action {
  return action('moveStart', {
    label: 'Move',
    title: `Move the start of ${nameOf(start)}`,
    explanation: 'It keeps its business date.',
    input: start,
    fields: [{ name: 'to', label: 'New time', required: true, hint: `${TIME_HINT} A date can go before the time.` }],
  });
}

export function addStart(start: Start): Action {
  return action('addStart', {
    label: 'Add a start',
    verb: 'Add',
    title: `Add a start of ${nameOf(start)}`,
    input: start,
    fields: [{ name: 'at', label: 'Time', hint: `${TIME_HINT} Leave it empty for the table's usual time.` }],
  });
}

export function undoStartChange(start: Start): Action {
  return action('undoStartChange', { label: 'Undo', title: `Undo the change to ${nameOf(start)}`, input: start });
}

export function suspendOrNot({ name: table, suspension }: Pick<TableView, 'name' | 'suspension'>): Action {
  return suspension
    ? action('unsuspendTable', {
        label: 'Unsuspend',
        title: `Unsuspend ${table}`,
        explanation: 'Makes its planned starts again. Those that were left out are not caught up.',
        input: { table },
      })
    : action('suspendTable', {
        label: 'Suspend',
        title: `Suspend ${table}`,
        explanation: 'Makes none of its planned starts until further notice. Operators and rules can still start it.',
        input: { table },
      });
}

export function withdrawVersion(table: string, version: number): Action {
  return action('withdrawVersion', {
    label: 'Withdraw',
    title: `Withdraw version ${version} of ${table}`,
    explanation: 'No date gets it any more. It stays in the list of versions.',
    input: { table, version },
  });
}
