import { navigate } from 'wouter/use-browser-location';
import type { CycleAddress, CycleView, TableView } from '../lib/types.ts';
import { cyclePath } from '../lib/paths.ts';
import type { Option } from '../ui/controls.tsx';
import { action, type Action, type Field } from './action.ts';
import { addWorkloads } from './on-changes.ts';

export const FORCE_START: Field<'force'> = {
  name: 'force',
  label: 'Even if it may have run for that date',
  kind: 'flag',
  lastResort: true,
};

export function fieldFor({
  name,
  description,
  pattern,
  values,
  value,
}: TableView['variables'][number]): Field<`values.${string}`> {
  const secret = value !== null && typeof value !== 'string' && `Leave it empty to use the secret ${value.secret}.`;
  return {
    name: `values.${name}`,
    label: name,
    initial: typeof value === 'string' ? value : '',
    required: value === null,
    options: values ? [...(value === null ? [['', 'Choose one'] satisfies Option] : []), ...values] : undefined,
    hint: [description, pattern && !values && `It must match ${pattern}`, secret].filter(Boolean).join(' · '),
  };
}

export function start({ name: table, today, variables }: TableView): Action {
  return action('start', {
    label: 'Start a cycle',
    verb: 'Start',
    title: `Start a cycle of ${table}`,
    input: { table },
    fields: [
      { name: 'date', label: 'Business date', kind: 'date', initial: today, required: true },
      ...variables.filter(({ settable }) => settable).map(fieldFor),
      FORCE_START,
    ],
    onDone: ({ cycle }) => cycle !== null && navigate(cyclePath({ table, cycle })),
  });
}

export function resume({ table, cycle }: CycleAddress): Action {
  return action('resume', {
    label: 'Resume',
    title: `Resume ${table}`,
    explanation: 'Goes on, counting all that ended meanwhile.',
    input: { table, cycle },
  });
}

export function haltAt({ table, cycle }: CycleAddress, at: string): Action {
  return action('halt', {
    label: 'Halt the cycle here',
    title: `Halt ${table} on reaching ${at}`,
    explanation: 'Once it is ready to start, nothing more starts.',
    input: { table, cycle, at },
    verb: 'Halt',
  });
}

/** `loaded` is the version of its table that a new cycle would get. */
export function cycleActions({ table, cycle, date, status, version }: CycleView, loaded = version): Action[] {
  const input = { table, cycle };
  const halt = action('halt', {
    label: 'Halt',
    title: `Halt ${table}`,
    explanation: 'Nothing more starts. Jobs that are running go on.',
    input,
  });
  const apply = action('applyTable', {
    label: `Apply version ${loaded}`,
    title: `Give this cycle version ${loaded} of ${table}`,
    explanation: `It runs version ${version}. Work that is still to run gets the loaded one.`,
    input,
  });
  const refresh = action('refresh', {
    label: 'Refresh',
    title: `Close this cycle of ${table}`,
    verb: 'Close the cycle',
    explanation: 'Closes the cycle and keeps its history, so that its date can be started again.',
    input,
    grave: true,
  });
  const again = action('start', {
    label: 'Run the date again',
    title: `Run ${table} for ${date} again`,
    verb: 'Run it all again',
    explanation: 'Closes the cycle of that date and starts a new one, which sees the files that the date has used.',
    input: { table, date, again: true },
    grave: true,
    onDone: (done) => done.cycle !== null && navigate(cyclePath({ table, cycle: done.cycle })),
  });
  if (status === 'closed') return [again];
  return [
    ...(status === 'active' || status === 'stuck' ? [halt] : []),
    addWorkloads(input),
    ...(loaded !== version ? [apply] : []),
    ...(status === 'active' ? [] : [again]),
    refresh,
  ];
}
