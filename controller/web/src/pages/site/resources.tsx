import { Boxes, Flag } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { action, type Action } from '../../actions/action.ts';
import { ActionButton, ActionMenu } from '../../actions/buttons.tsx';
import { planResourceChanges } from '../../actions/maintenance.ts';
import { useSite } from '../../lib/site.ts';
import { usePages, useRead } from '../../lib/queries.ts';
import type { ConditionView, ResourceView } from '../../lib/types.ts';
import { workloadPath } from '../../lib/paths.ts';
import { Grid, type Column } from '../../ui/grid.tsx';
import { Card, Empty, Loaded, Page } from '../../ui/page.tsx';
import { ShortList } from '../../ui/short-list.tsx';
import { Badge } from '../../ui/status.tsx';
import { formatDate, Nothing, Time } from '../../ui/time.tsx';
import { capital } from '../../lib/words.ts';
import { Meter } from './meter.tsx';
import { UsesLink } from './uses-link.tsx';
import { Windows } from './windows.tsx';

const RESOURCES: Column<ResourceView>[] = [
  {
    title: 'Resource',
    kind: 'lead',
    width: 13,
    cell: ({ name, available, changes }) => (
      <>
        <UsesLink kind="resource" name={name} /> {!available && <Badge status="unavailable" />}
        {changes.map(({ text, until }, index) => (
          <small key={index} className="quiet">
            {capital(text)} until <Time at={until} />
          </small>
        ))}
      </>
    ),
  },
  {
    title: 'In use',
    width: 11,
    cell: ({ used, quantity, holders }) =>
      quantity === null ? holders.length > 0 ? 'Locked' : 'Free' : <Meter used={used} of={quantity} />,
  },
  { title: 'Held by', cell: ({ holders }) => <Claims claims={holders} /> },
  { title: 'Waiting', cell: ({ waiters }) => <Claims claims={waiters} /> },
  {
    title: 'Actions',
    kind: 'actions',
    width: 4,
    cell: (row) => <ResourceMenu resource={row} />,
  },
];

const CONDITIONS: Column<ConditionView>[] = [
  { title: 'Condition', kind: 'lead', cell: ({ name }) => name },
  { title: 'For', width: 11, cell: ({ date }) => formatDate(date) },
  { title: 'Set', width: 9, cell: ({ setAt }) => <Time at={setAt} /> },
  { title: 'By', cell: ({ setBy }) => setBy },
  {
    title: 'Actions',
    kind: 'actions',
    width: 6,
    cell: ({ name, date }) => (
      <ActionButton
        action={action('clearCondition', { label: 'Clear', title: `Clear ${name}`, input: { name, date } })}
      />
    ),
  },
];

const setCondition = action('setCondition', {
  label: 'Set a condition',
  title: 'Set a condition',
  input: {},
  fields: [
    { name: 'name', label: 'Name', required: true, hint: 'Letters, digits and . _ - @ # $, as in a table.' },
    { name: 'date', label: 'Business date', kind: 'date', hint: 'If empty, today.' },
  ],
});

export function Resources(): ReactNode {
  const conditions = usePages('conditions', {});
  const shared = useRead('resources', {});
  return (
    <Page title="Resources" about="What workloads share, and the conditions that they wait for.">
      <Card>
        <Loaded from={shared}>
          {({ resources }) => (
            <Grid
              label="Resources"
              rows={resources}
              columns={RESOURCES}
              keyOf={({ name }) => name}
              empty={
                <Empty icon={Boxes} title="No resources">
                  Declare one in a table with <code>resources</code>, and ask for it with <code>needs</code>.
                </Empty>
              }
            />
          )}
        </Loaded>
      </Card>
      <Windows of={shared.data?.resources ?? []} />
      <Card title="Conditions" tools={<ActionButton action={setCondition} />}>
        <Loaded from={conditions}>
          {(rows) => (
            <Grid
              label="Conditions"
              rows={rows}
              columns={CONDITIONS}
              more={conditions.more}
              empty={
                <Empty icon={Flag} title="No condition is set">
                  An operator sets one here, and a workload with <code>sets</code>.
                </Empty>
              }
            />
          )}
        </Loaded>
      </Card>
    </Page>
  );
}

function Claims({ claims }: { claims: (ResourceView['waiters'][number] & { kept?: boolean })[] }): ReactNode {
  if (claims.length === 0) return <Nothing />;
  return (
    <ShortList items={claims} first={4}>
      {(claim) => (
        <>
          <Link href={workloadPath(claim)}>{claim.workload}</Link>{' '}
          <span className="quiet">
            {claim.table} · {claim.amount}
          </span>{' '}
          {claim.kept && <Badge status="warning">Kept after a failure</Badge>}
        </>
      )}
    </ShortList>
  );
}

function ResourceMenu({ resource }: { resource: ResourceView }): ReactNode {
  const planning = planResourceChanges(resource.name, resource.quantity !== null, useSite().timezone);
  return <ActionMenu of={resource.name} actions={[...actionsFor(resource), ...planning]} />;
}

function actionsFor({ name: resource, quantity, declared, available, until }: ResourceView): Action[] {
  const lasting = {
    name: 'forMs',
    label: 'For how long',
    kind: 'duration',
    hint: 'Such as 2h. If empty, until it is reset.',
  } as const;
  const resize = action('changeResource', {
    label: 'Change the quantity',
    title: `Change the quantity of ${resource}`,
    input: { resource },
    fields: [{ name: 'quantity', label: 'Units', kind: 'number', initial: String(quantity), required: true }, lasting],
  });
  const toggle = action('changeResource', {
    label: available ? 'Make it unavailable' : 'Make it available',
    title: `Make ${resource} ${available ? 'unavailable' : 'available'}`,
    input: { resource, available: !available },
    fields: [lasting],
  });
  const reset = action('changeResource', {
    label: 'Reset',
    title: `Reset ${resource} to what the tables declare`,
    input: { resource, reset: true },
  });
  const changed = quantity !== declared || !available || until !== null;
  return [...(quantity === null ? [] : [resize]), toggle, ...(changed ? [reset] : [])];
}
