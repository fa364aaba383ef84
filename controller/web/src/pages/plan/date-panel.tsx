// One table on one date: its starts, and what can be changed of them.
import type { ReactNode } from 'react';
import { timeOnDate } from '../../../../src/contract/display.ts';
import { ActionButton } from '../../actions/buttons.tsx';
import { addStart, moveStart, skipStart, suspendOrNot, undoStartChange } from '../../actions/on-starts.ts';
import { useRead } from '../../lib/queries.ts';
import type { OutputOf, TableView } from '../../lib/types.ts';
import { type Column, Grid } from '../../ui/grid.tsx';
import { Card, Loaded } from '../../ui/page.tsx';
import { Badge } from '../../ui/status.tsx';
import { formatDate } from '../../ui/time.tsx';
import { WorkloadsOfDate } from './workload-changes.tsx';

type PlannedDate = OutputOf<'plannedDate'>;
type Start = PlannedDate['starts'][number];

export function DatePanel({ table, date }: { table: TableView; date: string }): ReactNode {
  return (
    <>
      <Starts table={table} date={date} />
      <WorkloadsOfDate table={table} date={date} />
    </>
  );
}

function Starts({ table, date }: { table: TableView; date: string }): ReactNode {
  const address = { table: table.name, date };
  const planned = useRead('plannedDate', address);
  const { starts = [], isPast = true } = planned.data ?? {};
  return (
    <Card
      title={`Starts of ${table.name} for ${formatDate(date)}`}
      tools={
        <div className="row">
          {starts.filter(({ canChange }) => canChange).length > 1 && <ActionButton action={skipStart(address)} />}
          {!isPast && <ActionButton action={addStart(address)} />}
          <ActionButton action={suspendOrNot(table)} />
        </div>
      }
    >
      <Loaded from={planned}>
        {(day) => (
          <>
            <Grid
              label="Starts"
              rows={day.starts}
              columns={columnsFor(day)}
              empty={<p className="card-body quiet">It has no planned start for this date.</p>}
            />
            {day.version !== table.version && (
              <p className="card-foot quiet">
                This date has version {day.version}. Version {table.version} is in force today.
              </p>
            )}
          </>
        )}
      </Loaded>
    </Card>
  );
}

function columnsFor({ table, date }: PlannedDate): Column<Start>[] {
  return [
    { title: 'Time', kind: 'lead', width: 10, cell: ({ at }) => timeOnDate(date, at) },
    { title: 'Status', kind: 'bare', width: 9, cell: ({ status }) => <Badge status={status} /> },
    { title: 'Changes', kind: 'text', cell: ({ notes }) => notes.join('; ') },
    {
      title: 'Actions',
      kind: 'actions',
      width: 15,
      cell: ({ at, canChange, canUndo }) => (
        <div className="row tight start-actions">
          {canUndo && <ActionButton action={undoStartChange({ table, date, at })} />}
          {canChange && <ActionButton action={moveStart({ table, date, at })} />}
          {canChange && <ActionButton action={skipStart({ table, date, at })} />}
        </div>
      ),
    },
  ];
}
