import { Table2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { useMay } from '../../lib/session.ts';
import { ActionMenu } from '../../actions/buttons.tsx';
import { start } from '../../actions/on-cycles.ts';
import type { TableView } from '../../lib/types.ts';
import { tablePath } from '../../lib/paths.ts';
import { useSite } from '../../lib/site.ts';
import { Grid, type Column } from '../../ui/grid.tsx';
import { Card, Empty, Page } from '../../ui/page.tsx';
import { Badge, type StatusName } from '../../ui/status.tsx';
import { InZoneOf, Time } from '../../ui/time.tsx';
import { capital } from '../../lib/words.ts';
import { tableActions } from '../../actions/on-tables.tsx';

const STATES: Record<TableView['state'], StatusName> = {
  INACTIVE: 'skipped',
  READY: 'waiting',
  ACTIVE: 'active',
  HALTED: 'halted',
  PASSIVE: 'complete',
};

export function TableState({ name, state }: Pick<TableView, 'name' | 'state'>): ReactNode {
  // A stuck cycle leaves its table active, which would read as if all were well.
  const stuck = useSite().cycles.some(({ table, status }) => table === name && status === 'stuck');
  if (stuck && state === 'ACTIVE') return <Badge status="stuck" />;
  return <Badge status={STATES[state]}>{capital(state.toLowerCase())}</Badge>;
}

const COLUMNS: Column<TableView>[] = [
  {
    title: 'Table',
    kind: 'lead',
    cell: ({ name, description }) => (
      <>
        <Link href={tablePath(name)}>{name}</Link>
        <small className="quiet">{description}</small>
      </>
    ),
  },
  { title: 'State', kind: 'bare', width: 8, cell: ({ name, state }) => <TableState name={name} state={state} /> },
  { title: 'Workloads', width: 7, cell: ({ workloads }) => workloads.toLocaleString('en') },
  { title: 'Version', width: 6, cell: ({ version }) => version },
  {
    title: 'Next start',
    width: 11,
    cell: ({ name, nextStart, suspension }) => (
      <InZoneOf table={name}>{suspension ? <Badge status="suspended" /> : <Time at={nextStart} />}</InZoneOf>
    ),
  },
  {
    title: 'Actions',
    kind: 'actions',
    width: 4,
    cell: (table) => <ActionMenu of={table.name} actions={[start(table), ...tableActions(table)]} />,
  },
];

export function Tables(): ReactNode {
  const { tables } = useSite();
  return (
    <Page title="Tables" about="The run-books that are loaded." actions={tables.length > 0 && <WriteOne />}>
      <Card>
        <Grid label="Tables" rows={tables} columns={COLUMNS} keyOf={({ name }) => name} empty={<NoTables />} />
      </Card>
    </Page>
  );
}

export function NoTables(): ReactNode {
  return (
    <Empty icon={Table2} title="No table is loaded" action={<WriteOne />}>
      A table says what runs where, and after what. An admin writes one here, or loads a file with{' '}
      <code>estafet table load FILE</code>.
    </Empty>
  );
}

function WriteOne(): ReactNode {
  return (
    useMay()('loadTables') && (
      <Link className="button primary" href="/new-table">
        Write a table
      </Link>
    )
  );
}
