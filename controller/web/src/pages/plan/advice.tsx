import { FastForward } from 'lucide-react';
import type { ReactNode } from 'react';
import { formatDuration } from '@estafet/shared/time/durations';
import { useRead } from '../../lib/queries.ts';
import { Card } from '../../ui/page.tsx';
import { ShortList } from '../../ui/short-list.tsx';
import { StatusIcon } from '../../ui/status.tsx';

export function Advice({ table, date }: { table: string; date: string }): ReactNode {
  const { earlier = [], races = [], savesMs = 0 } = useRead('advise', { table, date }).data ?? {};
  if (earlier.length + races.length === 0) return null;
  return (
    <Card title="Advice" tools={savesMs > 0 && <span>The cycle could end {formatDuration(savesMs)} sooner</span>}>
      <ShortList className="entries noted" items={[...races, ...earlier]}>
        {(item) =>
          'fix' in item ? (
            <>
              <StatusIcon status="warning" />
              <span>
                <strong>{item.reader}</strong> may read <code>{item.path}</code> while <strong>{item.writer}</strong>{' '}
                writes it.
                <small className="quiet">{item.fix}</small>
              </span>
            </>
          ) : (
            <>
              <FastForward className="status-icon busy" />
              <span>
                <strong>{item.workload}</strong> could wait for <code>{item.to}</code> in place of{' '}
                <code>{item.from}</code>
                {item.savesMs > 0 && `, which saves ${formatDuration(item.savesMs)}`}.
                <small className="quiet">{item.why}</small>
              </span>
            </>
          )
        }
      </ShortList>
    </Card>
  );
}
