import { lazy, Suspense, type ReactNode } from 'react';
import { Link } from 'wouter';
import { ActionButton, ActionMenu } from '../../actions/buttons.tsx';
import { cycleActions, resume } from '../../actions/on-cycles.ts';
import { useRead } from '../../lib/queries.ts';
import type { CycleAddress, CycleView } from '../../lib/types.ts';
import { AttentionList } from '../attention/attention.tsx';
import { backfillsPath, cyclePath, tablePath } from '../../lib/paths.ts';
import { useSite } from '../../lib/site.ts';
import { CycleTimeline } from '../timeline/timeline.tsx';
import { Card, Loading, Notice, Page, Tabs } from '../../ui/page.tsx';
import { Badge } from '../../ui/status.tsx';
import { formatDate, Time } from '../../ui/time.tsx';
import { WorkloadList } from './list.tsx';
import { Marks, Outlook, Progress } from './progress.tsx';

const Graph = lazy(async () => ({ default: (await import('../graph/graph.tsx')).Graph }));

const ORIGINS: Record<CycleView['origin'], string> = {
  operator: 'an operator',
  schedule: 'its schedule',
  rule: 'a rule',
  exception: 'an exception',
  recover: 'a recovery',
  backfill: 'a backfill',
};

export function Cycle({ address, view = 'graph' }: { address: CycleAddress; view?: string }): ReactNode {
  // With no time to wait, this gives the cycle's head alone, which is quick at any size.
  const { data: cycle, error } = useRead('wait', address);
  const { tables, attention } = useSite();
  if (!cycle) {
    return <Page title={address.table}>{error ? <Notice kind="error">{error.message}</Notice> : <Loading />}</Page>;
  }
  const loaded = tables.find(({ name }) => name === cycle.table)?.version;
  const View = view === 'graph' ? Graph : view === 'timeline' ? CycleTimeline : WorkloadList;
  const needs = attention.filter(
    (item) => item.cycle === cycle.cycle && ((item.workload ?? item.question) !== null || item.kind === 'more'),
  );
  return (
    <Page
      title={`${cycle.table} · ${formatDate(cycle.date)}`}
      badge={
        <>
          <Badge status={cycle.status} />
          <Marks cycle={cycle} />
          {cycle.origin === 'backfill' && <Link href={backfillsPath(cycle.table)}>Backfill {cycle.backfill}</Link>}
        </>
      }
      about={
        <>
          Started <Time at={cycle.startedAt} /> by{' '}
          {cycle.file === null ? ORIGINS[cycle.origin] : <code className="prose">{cycle.file}</code>}, with{' '}
          <Link href={tablePath(cycle.table, 'versions')}>version {cycle.version}</Link> of the table.
        </>
      }
      actions={
        <>
          {cycle.status === 'halted' && <ActionButton primary action={resume(address)} />}
          <ActionMenu actions={cycleActions(cycle, loaded)} />
        </>
      }
    >
      {cycle.reason && <Notice kind={cycle.status === 'halted' ? 'warning' : 'info'}>{cycle.reason}</Notice>}
      <Card>
        <div className="standing">
          <Progress cycle={cycle} />
          <Outlook cycle={cycle} />
        </div>
        {needs.length > 0 && <AttentionList items={needs} first={2} />}
      </Card>
      <Tabs
        current={cyclePath(address, view)}
        tabs={[
          ['Graph', cyclePath(address, 'graph')],
          ['Timeline', cyclePath(address, 'timeline')],
          ['List', cyclePath(address, 'list')],
        ]}
      />
      <Suspense fallback={<Loading />}>
        <View key={address.cycle} address={address} />
      </Suspense>
    </Page>
  );
}
