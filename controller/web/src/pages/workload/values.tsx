import type { ReactNode } from 'react';
import type { RunView } from '../../lib/types.ts';
import { Card, Facts } from '../../ui/page.tsx';

/** What the run that is being looked at took from other jobs, and what it has left for them. */
export function Values({ run }: { run: RunView | undefined }): ReactNode {
  return (
    <>
      <ValueList title="Values" values={run?.values} />
      <ValueList title="Values that it read" values={run?.given} />
    </>
  );
}

function ValueList({ title, values = {} }: { title: string; values?: Record<string, string> }): ReactNode {
  const entries = Object.entries(values);
  return (
    entries.length > 0 && (
      <Card title={title}>
        <Facts facts={entries.map(([name, value]) => [name, <code className="prose">{value}</code>])} />
      </Card>
    )
  );
}
