// Changes to one cycle, or to a date that has not started. The table stays as it is.
import type { ChangeEntry, InputOf } from '../lib/types.ts';
import { formatDate } from '../ui/time.tsx';
import { action, type Action, type Field } from './action.ts';

type Address = Pick<InputOf<'alter'>, 'table' | 'cycle' | 'date' | 'coming'>;

const ALTERATIONS: Field<keyof InputOf<'alter'>>[] = [
  { name: 'systems', label: 'System', kind: 'list', hint: 'Several are a pool.' },
  { name: 'priority', label: 'Priority', kind: 'number', hint: '1 to 9; the higher starts first.' },
  { name: 'deadline', label: 'Deadline', hint: 'Such as 06:00+1, or 2h from the start.' },
  { name: 'after', label: 'Also wait for', kind: 'list', hint: 'JOB, JOB.step, TABLE/JOB, or a time.' },
  { name: 'notAfter', label: 'No longer wait for', kind: 'list', hint: 'A job. A time is its latest start.' },
  { name: 'values', label: 'Variables', kind: 'assignments', hint: 'NAME=VALUE, one to a line.' },
];

/** A longer list is quicker typed than searched. */
const MOST_OPTIONS = 200;

function placeOf({ date }: Address): string {
  return date === undefined ? 'in this cycle' : `for ${formatDate(date)}`;
}

export function alter(input: Address & { workload?: string }, first: Field<'workload'>[] = []): Action {
  return action('alter', {
    label: 'Alter',
    title: `Alter ${input.workload ?? 'a workload'} ${placeOf(input)}`,
    explanation: 'Changes where and when it runs, and its variables. The table stays as it is.',
    input,
    fields: [...first, ...ALTERATIONS],
    needsOneOf: ALTERATIONS.map(({ name }) => name),
  });
}

export function addWorkloads(address: Address): Action {
  return action('add', {
    label: 'Add workloads',
    verb: 'Add',
    title: `Add workloads to ${address.table} ${placeOf(address)}`,
    explanation: 'They are written as in a table, and may wait for its workloads. The table stays as it is.',
    input: { ...address, source: { file: 'added.yaml', text: '' } },
    fields: [
      {
        name: 'source.text',
        label: 'Workloads',
        kind: 'lines',
        required: true,
        hint: 'A list, in which each begins with “- name:”.',
      },
    ],
  });
}

export function takeBack(input: Address & { workload: string }): Action {
  return action('undo', {
    label: 'Take back',
    title: `Take back the changes to ${input.workload} ${placeOf(input)}`,
    explanation: 'It is again as its table says. If it was added, it is taken out.',
    input: { ...input, changes: true },
  });
}

export function undoEntry({ table, date, workload, key, text }: ChangeEntry): Action {
  const input = { table, date, workload, coming: true };
  if (key !== 'flag' || text === 'not flagged') return takeBack(input);
  return action('undo', { label: 'Lift', title: `Lift the flag of ${workload} ${placeOf(input)}`, input });
}

/** `names` are the workloads that are due on that date. */
export function dateActions(table: string, date: string, names: string[]): Action[] {
  const input = { table, date, coming: true };
  const options: Field['options'] = names.length > MOST_OPTIONS ? undefined : [['', 'Choose one'], ...names];
  const workload: Field<'workload'> = { name: 'workload', label: 'Workload', required: true, options };
  const titled = (label: string): { label: string; title: string; input: typeof input } => ({
    label,
    title: `${label} a workload of ${table} ${placeOf(input)}`,
    input,
  });
  return [
    alter(input, [workload]),
    action('hold', {
      ...titled('Hold'),
      explanation: 'Keeps it from starting. Its successors wait.',
      fields: [workload],
    }),
    action('bypass', {
      ...titled('Bypass'),
      explanation: 'It does not run. Once its own triggers are met, its successors go on without it.',
      fields: [
        workload,
        { name: 'cc', label: 'As if it ended with cc', kind: 'number', hint: 'If empty, it meets every condition.' },
        { name: 'now', label: 'At once, without waiting for its triggers', kind: 'flag' },
      ],
    }),
    action('delete', {
      ...titled('Delete'),
      explanation: 'Takes it out, with the triggers that name it.',
      fields: [workload, { name: 'force', label: 'Even if that leaves a workload with no trigger', kind: 'flag' }],
      grave: true,
    }),
    addWorkloads(input),
  ];
}
