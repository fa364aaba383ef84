import './plan.css';
import type { ReactNode } from 'react';
import { useSite } from '../../lib/site.ts';
import { NoTables } from '../tables/tables.tsx';
import { Card, Page, Tabs } from '../../ui/page.tsx';
import { Calendar } from './calendar.tsx';
import { ByHost } from './hosts/by-host.tsx';
import { WhatIf } from './what-if.tsx';

export function Plan({ view }: { view?: string }): ReactNode {
  const { tables } = useSite();
  const [first] = tables;
  return (
    <Page title="Plan" about="What will start, where it will run, and how a night would go.">
      <Tabs
        tabs={[
          ['Calendar', '/plan'],
          ['By host', '/plan/hosts'],
          ['What if', '/plan/what-if'],
        ]}
      />
      {!first && (
        <Card>
          <NoTables />
        </Card>
      )}
      {first && view === 'what-if' && <WhatIf fallback={first} />}
      {first && view === 'hosts' && <ByHost />}
      {first && view !== 'what-if' && view !== 'hosts' && <Calendar today={first.today} />}
    </Page>
  );
}
