// What has been altered, added or flagged for dates that have not started.
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { ActionButton } from '../../actions/buttons.tsx';
import { dateActions, undoEntry } from '../../actions/on-changes.ts';
import { useRead } from '../../lib/queries.ts';
import type { ChangeEntry, TableView } from '../../lib/types.ts';
import { CHANGE_COLUMNS } from '../../ui/change-columns.tsx';
import { type Column, Grid } from '../../ui/grid.tsx';
import { Card, Notice } from '../../ui/page.tsx';
import { formatDate } from '../../ui/time.tsx';

const COLUMNS: Column<ChangeEntry>[] = [
  { title: 'Workload', kind: 'lead', width: 10, cell: ({ workload }) => workload },
  ...CHANGE_COLUMNS,
  { title: 'Actions', kind: 'actions', width: 8.5, cell: (entry) => <ActionButton action={undoEntry(entry)} /> },
];

const PLACE: Column<ChangeEntry> = {
  title: 'Date',
  kind: 'lead',
  width: 14,
  cell: ({ table, date }) => (
    <Link href={`/plan?${new URLSearchParams({ table, date })}`}>
      {table} · {formatDate(date)}
    </Link>
  ),
};

function useComingChanges(table?: string): ChangeEntry[] {
  return useRead('changes', { table }).data?.changes.filter(({ cycle }) => cycle === null) ?? [];
}

export function WorkloadsOfDate({ table, date }: { table: TableView; date: string }): ReactNode {
  const changes = useComingChanges(table.name).filter((each) => each.date === date);
  const [day] = useRead('forecast', { table: table.name, from: date, to: date }).data?.days ?? [];
  const canChange = day !== undefined && date >= table.today && (day.starts.length > 0 || table.schedule.length === 0);
  if (!canChange && changes.length === 0) return null;
  const actions = canChange ? dateActions(table.name, date, day.workloads) : [];
  return (
    <Card
      title={`Workloads of ${table.name} for ${formatDate(date)}`}
      tools={
        <div className="row">
          {actions.map((action) => (
            <ActionButton key={action.label} action={action} />
          ))}
        </div>
      }
    >
      <Problems changes={changes} />
      <Grid
        label="Changes for this date"
        rows={changes}
        columns={COLUMNS}
        empty={<p className="card-body quiet">They will run as the table says.</p>}
      />
    </Card>
  );
}

/** `shown` is the date of `table` that has a card of its own. */
export function ChangedWorkloads({ table, shown }: { table?: string; shown: string }): ReactNode {
  const changes = useComingChanges(table).filter(({ date }) => table === undefined || date !== shown);
  const title = `Changes to workloads for ${table === undefined ? 'coming' : 'other'} dates`;
  return (
    changes.length > 0 && (
      <Card title={title}>
        <Problems changes={changes} />
        <Grid label={title} rows={changes} columns={[PLACE, ...COLUMNS]} />
      </Card>
    )
  );
}

function Problems({ changes }: { changes: ChangeEntry[] }): ReactNode {
  const texts = changes.flatMap(({ workload, date, problem }) =>
    problem === null ? [] : `The change to ${workload} for ${formatDate(date)} will have no effect. ${problem}`,
  );
  return [...new Set(texts)].map((text) => (
    <Notice key={text} kind="warning">
      {text}
    </Notice>
  ));
}
