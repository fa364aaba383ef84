import { ChartColumn, TrendingDown, TrendingUp } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { formatDuration } from '@estafet/shared/time/durations';
import { useRead } from '../../lib/queries.ts';
import type { Durations as Learned } from '../../lib/types.ts';
import { cyclePath, useChoice } from '../../lib/paths.ts';
import { useSite } from '../../lib/site.ts';
import { NoTables } from '../tables/tables.tsx';
import { SearchBox, Select } from '../../ui/controls.tsx';
import { Grid, type Column } from '../../ui/grid.tsx';
import { Card, Empty, Loaded } from '../../ui/page.tsx';
import { formatDate } from '../../ui/time.tsx';
import { holds } from '../../lib/words.ts';
import { growthOf } from './trend.ts';

type Row = Learned['workloads'][number];

const CHARTED_CYCLES = 30;

const COLUMNS: Column<Row>[] = [
  { title: 'Workload', kind: 'lead', cell: ({ name }) => name },
  { title: 'Usually', width: 7, cell: ({ expectedMs }) => formatDuration(expectedMs) },
  { title: 'Last', width: 7, cell: ({ recent }) => formatDuration(recent.at(-1)?.ms ?? 0) },
  { title: 'Recent runs', kind: 'bare', width: 13, cell: ({ recent }) => <Spark runs={recent} /> },
  { title: 'Trend', kind: 'bare', width: 10, cell: (row) => <Trend {...row} /> },
];

export function Durations(): ReactNode {
  const names = useSite().tables.map(({ name }) => name);
  const [table, setTable] = useChoice('table', names[0]);
  if (table === '') {
    return (
      <Card>
        <NoTables />
      </Card>
    );
  }
  return (
    <>
      <Card title="Whole cycles" tools={<Select label="Table" value={table} onChange={setTable} options={names} />}>
        <CycleChart table={table} />
      </Card>
      <Workloads table={table} />
    </>
  );
}

function CycleChart({ table }: { table: string }): ReactNode {
  const { data } = useRead('history', { table, status: 'complete', limit: CHARTED_CYCLES });
  const cycles = (data?.items ?? []).flatMap((entry) => {
    if (entry.kind !== 'cycle' || entry.endedAt === null) return [];
    return { ...entry, ms: Date.parse(entry.endedAt) - Date.parse(entry.startedAt) };
  });
  if (data && cycles.length === 0) {
    return (
      <Empty icon={ChartColumn} title="No cycle has completed">
        The trend begins with the first that does.
      </Empty>
    );
  }
  const mostMs = Math.max(1, ...cycles.map(({ ms }) => ms));
  return (
    <div className="chart">
      {cycles.map((cycle) => (
        <Link key={cycle.cycle} href={cyclePath(cycle, 'timeline')}>
          <span>{formatDuration(cycle.ms)}</span>
          <i style={{ height: `${(8 * cycle.ms) / mostMs}rem` }} />
          <small>{formatDate(cycle.date, 'day')}</small>
        </Link>
      ))}
    </div>
  );
}

function Workloads({ table }: { table: string }): ReactNode {
  const [text, setText] = useChoice('find');
  return (
    <Card title="Workloads" tools={<SearchBox label="Find a workload" value={text} onChange={setText} />}>
      <Loaded from={useRead('durations', { table })}>
        {({ workloads }) => (
          <Grid
            label="Durations of workloads"
            rows={workloads
              .filter(({ name, recent }) => recent.length > 0 && holds(name, text))
              .sort((a, b) => b.expectedMs - a.expectedMs)}
            columns={COLUMNS}
            keyOf={({ name }) => name}
            empty={
              <Empty icon={ChartColumn} title="No durations">
                A workload is listed once it has had a whole run that ended well.
              </Empty>
            }
          />
        )}
      </Loaded>
    </Card>
  );
}

function Spark({ runs }: { runs: Row['recent'] }): ReactNode {
  const mostMs = Math.max(1, ...runs.map(({ ms }) => ms));
  return (
    <span className="spark" role="img" aria-label={runs.map(({ ms }) => formatDuration(ms)).join(', ')}>
      {runs.map(({ date, ms }, index) => (
        <i
          key={index}
          style={{ height: `${(100 * ms) / mostMs}%` }}
          title={`${formatDate(date)}: ${formatDuration(ms)}`}
        />
      ))}
    </span>
  );
}

function Trend({ recent }: Row): ReactNode {
  const growthMs = growthOf(recent.map(({ ms }) => ms));
  if (growthMs === undefined) return <span className="quiet">Too few runs</span>;
  if (growthMs === 0) return <span className="quiet">Steady</span>;
  return (
    <span className={`badge ${growthMs > 0 ? 'warn' : 'good'}`}>
      {growthMs > 0 ? <TrendingUp /> : <TrendingDown />}
      {formatDuration(Math.abs(growthMs))} {growthMs > 0 ? 'slower' : 'faster'}
    </span>
  );
}
