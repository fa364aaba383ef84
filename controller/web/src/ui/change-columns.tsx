import type { WorkloadChange } from '../lib/types.ts';
import { capital } from '../lib/words.ts';
import type { Column } from './grid.tsx';
import { Nothing, Time } from './time.tsx';

/** What was changed of a workload, what its table says, and who did it when and why. */
export const CHANGE_COLUMNS: Column<WorkloadChange>[] = [
  { title: 'Change', kind: 'text', cell: ({ key, text }) => (key === 'set' ? <code>{text}</code> : capital(text)) },
  { title: 'The table says', cell: ({ was }) => was ?? <Nothing /> },
  {
    title: 'By',
    kind: 'text',
    cell: ({ changedBy, at, reason }) => (
      <>
        {changedBy}, <Time at={at} />
        {reason && `: “${reason}”`}
      </>
    ),
  },
];
