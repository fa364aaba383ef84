import type { ReactNode } from 'react';
import { ActionMenu } from '../../actions/buttons.tsx';
import { cancelWindow } from '../../actions/maintenance.ts';
import type { WindowView } from '../../lib/types.ts';
import { capital } from '../../lib/words.ts';
import { Grid, type Column } from '../../ui/grid.tsx';
import { Card } from '../../ui/page.tsx';
import { Badge } from '../../ui/status.tsx';
import { Nothing, Time } from '../../ui/time.tsx';

const WINDOWS: Column<WindowView>[] = [
  {
    title: 'Window',
    kind: 'lead',
    width: 13,
    cell: ({ id, system, resource, effect, open }) => (
      <>
        {system ?? resource} {open && <Badge status="maintenance">Open</Badge>}
        <small className="quiet">
          {id !== null && `Window ${id} · `}
          {capital(effect)}
        </small>
      </>
    ),
  },
  { title: 'From', width: 8.5, cell: ({ from }) => <Time at={from} /> },
  { title: 'Until', width: 8.5, cell: ({ until }) => (until === null ? 'No end' : <Time at={until} />) },
  { title: 'Repeats', kind: 'text', cell: ({ weekly }) => (weekly === null ? 'Never' : capital(weekly)) },
  {
    title: 'Made',
    kind: 'text',
    cell: ({ madeBy, madeAt, reason }) =>
      madeBy === null ? (
        <Nothing />
      ) : (
        <>
          By {madeBy}, <Time at={madeAt} />
          {reason !== null && `: ${reason}`}
        </>
      ),
  },
  {
    title: 'Actions',
    kind: 'actions',
    width: 4,
    cell: (row) => <ActionMenu of={`window ${row.id}`} actions={cancelWindow(row)} />,
  },
];

/** The maintenance windows of some agents or resources, if they have any. */
export function Windows({ of }: { of: { windows: WindowView[] }[] }): ReactNode {
  const startOf = ({ from }: WindowView): number => (from === null ? 0 : Date.parse(from));
  const rows = of.flatMap(({ windows }) => windows).sort((a, b) => startOf(a) - startOf(b));
  return (
    rows.length > 0 && (
      <Card title="Maintenance windows">
        <Grid label="Maintenance windows" rows={rows} columns={WINDOWS} />
      </Card>
    )
  );
}
