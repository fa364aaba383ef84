import { ScrollText } from 'lucide-react';
import type { ReactNode } from 'react';
import { usePages } from '../../lib/queries.ts';
import type { AuditEntry } from '../../lib/types.ts';
import { useChoice } from '../../lib/paths.ts';
import { useSite } from '../../lib/site.ts';
import { SearchBox, Select, useSettled } from '../../ui/controls.tsx';
import { Grid, type Column } from '../../ui/grid.tsx';
import { Card, Empty, Loaded, Page } from '../../ui/page.tsx';
import { Badge } from '../../ui/status.tsx';
import { Time } from '../../ui/time.tsx';

const COLUMNS: Column<AuditEntry>[] = [
  { title: 'When', width: 10, kind: 'bare', cell: ({ at }) => <Time at={at} seconds /> },
  { title: 'Who', width: 9, kind: 'bare', cell: ({ user }) => <strong>{user}</strong> },
  { title: 'Operation', width: 10, kind: 'bare', cell: ({ operation }) => <code>{operation}</code> },
  {
    title: 'What',
    kind: 'text',
    cell: ({ outcome, summary, reason, input, address }) => (
      <details>
        <summary className="prose">
          {outcome === 'refused' && <Badge status="warning">Refused</Badge>} {summary}
          {reason && <span className="quiet"> “{reason}”</span>}
        </summary>
        <code className="prose">{JSON.stringify(input, null, 2)}</code>
        {address && <p className="quiet">From {address}</p>}
      </details>
    ),
  },
];

export function Audit(): ReactNode {
  const [user, setUser] = useChoice('user');
  const [table, setTable] = useChoice('table');
  const tables = useSite().tables.map(({ name }) => name);
  const entries = usePages('audit', { user: useSettled(user.trim()) || undefined, table: table || undefined });
  return (
    <Page title="Audit" about="Every change and sign-in: who, when, what and why.">
      <Card
        tools={
          <div className="row">
            <SearchBox label="User" value={user} onChange={setUser} />
            <Select label="Table" value={table} onChange={setTable} options={[['', 'All tables'], ...tables]} />
          </div>
        }
      >
        <Loaded from={entries}>
          {(rows) => (
            <Grid
              label="Audit trail"
              rows={rows}
              columns={COLUMNS}
              keyOf={({ id }) => id}
              more={entries.more}
              empty={
                <Empty icon={ScrollText} title="No entry matches">
                  Give a user’s whole name, or choose another table.
                </Empty>
              }
            />
          )}
        </Loaded>
      </Card>
    </Page>
  );
}
