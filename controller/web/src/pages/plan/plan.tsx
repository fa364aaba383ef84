import './plan.css';
import type { ReactNode } from 'react';
import { useSite } from '../../lib/site.ts';
import { NoTables } from '../tables/tables.tsx';
import { Card, Page, Tabs } from '../../ui/page.tsx';
import { Calendar } from './calendar.tsx';
import { WhatIf } from './what-if.tsx';

export function Plan({ view }: { view?: string }): ReactNode {
  const { tables } = useSite();
  const [first] = tables;
  return (
    <Page title="Plan" about="What will start, and how a cycle would go.">
      <Tabs
        tabs={[
          ['Calendar', '/plan'],
          ['What if', '/plan/what-if'],
        ]}
      />
      {!first && (
        <Card>
          <NoTables />
        </Card>
      )}
      {first && (view === 'what-if' ? <WhatIf fallback={first} /> : <Calendar today={first.today} />)}
    </Page>
  );
}
