import { addDays } from '@estafet/shared/time/dates';
import type { BackfillSummary, TableView } from '../lib/types.ts';
import { action, type Action } from './action.ts';
import { fieldFor } from './on-cycles.ts';

export function startBackfill({ name: table, today, variables }: TableView): Action {
  return action('startBackfill', {
    label: 'Start a backfill',
    verb: 'Start',
    title: `Backfill ${table}`,
    explanation: 'Runs the dates that its schedule selects, oldest first, behind regular work.',
    input: { table },
    fields: [
      { name: 'from', label: 'First date', kind: 'date', required: true },
      { name: 'to', label: 'Last date', kind: 'date', initial: addDays(today, -1), required: true },
      { name: 'parallel', label: 'Dates at a time', kind: 'number', initial: '1' },
      { name: 'only', label: 'Only these workloads', hint: 'A name, or a pattern such as REPORT*. Empty for all.' },
      ...variables.filter(({ settable }) => settable).map(fieldFor),
      { name: 'again', label: 'Also dates that have run', kind: 'flag' },
      { name: 'force', label: 'Repeat steps that are marked once', kind: 'flag' },
    ],
  });
}

export function cancelBackfill({ table, number }: BackfillSummary): Action {
  return action('cancelBackfill', {
    label: 'Cancel the backfill',
    title: `Cancel backfill ${number} of ${table}`,
    explanation: 'No more of its dates start. The cycles that have started go on.',
    input: { table, number },
    grave: true,
  });
}
