// All that departs from the tables' schedules, with who wanted it and the way back.
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { describeStartChange } from '../../../../src/contract/display.ts';
import type { Action } from '../../actions/action.ts';
import { ActionButton } from '../../actions/buttons.tsx';
import { suspendOrNot, undoStartChange, withdrawVersion } from '../../actions/on-starts.ts';
import { useRead } from '../../lib/queries.ts';
import type { OutputOf } from '../../lib/types.ts';
import { capital } from '../../lib/words.ts';
import { type Column, Grid } from '../../ui/grid.tsx';
import { Card } from '../../ui/page.tsx';
import { formatDate, Time } from '../../ui/time.tsx';

type Changes = OutputOf<'startChanges'>;
type Row = Changes['suspensions'][number] & { date?: string; text: string; undo: Action };

const COLUMNS: Column<Row>[] = [
  {
    title: 'Date',
    kind: 'lead',
    width: 10.5,
    cell: ({ table, date }) =>
      date ? <Link href={`/plan?${new URLSearchParams({ table, date })}`}>{formatDate(date)}</Link> : 'Every date',
  },
  { title: 'Table', kind: 'bare', width: 10, cell: ({ table }) => table },
  { title: 'Change', kind: 'text', cell: ({ text }) => text },
  {
    title: 'By',
    kind: 'text',
    cell: ({ by, madeAt, reason }) => (
      <>
        {by}, <Time at={madeAt} />
        {reason && `: “${reason}”`}
      </>
    ),
  },
  { title: 'Actions', kind: 'actions', width: 8.5, cell: ({ undo }) => <ActionButton action={undo} /> },
];

export function ChangedStarts({ table }: { table?: string }): ReactNode {
  const { data } = useRead('startChanges', { table });
  const rows = data ? rowsOf(data) : [];
  return (
    rows.length > 0 && (
      <Card title="Changes to coming starts">
        <Grid label="Changes to coming starts" rows={rows} columns={COLUMNS} />
      </Card>
    )
  );
}

function rowsOf({ starts, suspensions, versions }: Changes): Row[] {
  const rows: Row[] = [
    ...suspensions.map((each) => ({
      ...each,
      text: 'Suspended',
      undo: suspendOrNot({ name: each.table, suspension: each }),
    })),
    ...versions.map((each) => ({
      ...each,
      date: each.from,
      text: `Version ${each.version} from then on`,
      undo: withdrawVersion(each.table, each.version),
    })),
    ...starts.map((each) => ({
      ...each,
      text: capital(describeStartChange(each)),
      undo: undoStartChange({ table: each.table, date: each.date, at: each.at ?? undefined }),
    })),
  ];
  return rows.sort((a, b) => (a.date ?? '').localeCompare(b.date ?? ''));
}
